const { spawnSync } = require('node:child_process');
const { statSync } = require('node:fs');
const { join } = require('node:path');
const { median, spread, table, verdict, whole } = require('../figures');
const { templatesOf, writeFile } = require('./records');
const { catmandu, createAndUpdate, fairness } = require('./scenarios');

const LABELS = { catmandu: 'Baseline: Catmandu', creates: 'Creates', updates: 'Matched updates' };
const RATIOS = [
  ['creates', 'catmandu', 5],
  ['updates', 'creates', 0.5],
];
const [MAX_MIB, MAX_SLOWDOWN] = [768, 3];

async function measure({ home, sizes, rounds, chosen, inDatabase, marc }) {
  const hasCatmandu = chosen.includes('catmandu') && !spawnSync('catmandu', ['--version']).error;
  if (chosen.includes('catmandu') && !hasCatmandu) {
    console.error('Skipping Catmandu. On Debian, install libcatmandu-marc-perl and libcatmandu-store-mongodb-perl.');
  }
  const [templates, file, smallFile] = [await templatesOf(marc), join(home, 'large.mrc'), join(home, 'small.mrc')];
  await writeFile(smallFile, templates, 10);
  const measured = new Map(sizes.map((count) => [count, []]));
  const run = (count, scenario) => inDatabase(count, (given) => scenario({ ...given, file, smallFile, count }));
  for (const [count, results] of measured) {
    await writeFile(file, templates, count);
    // Catmandu takes minutes, so all rounds share one run of it.
    const baseline = hasCatmandu && (await run(count, catmandu));
    while (results.length < rounds)
      results.push({ ...baseline, ...(chosen.includes('import') && (await run(count, createAndUpdate))) });
  }
  const waits = chosen.includes('fairness') ? await run(sizes[1], fairness) : undefined;
  return `Records of ${whole(statSync(file).size / sizes[1])} bytes\n\n${report(measured, waits)}`;
}

function report(measured, waits) {
  const sizes = [...measured.keys()];
  const names = Object.keys(LABELS).filter((name) => name in measured.get(sizes[0])[0]);
  const heads = sizes.map((count) => `${whole(count)} records`);
  const rate = (name) => (count) => whole(count / median(measured.get(count).map((round) => round[name].seconds)));
  const targets = RATIOS.filter((pair) => names.includes(pair[0]) && names.includes(pair[1])).map(
    ([ours, base, target]) => {
      const ratios = sizes.map((count) =>
        measured.get(count).map((round) => round[base].seconds / round[ours].seconds),
      );
      const against = LABELS[base].replace('Baseline: ', '');
      return [
        LABELS[ours],
        against,
        ...ratios.map(spread),
        `${target}, ${verdict(ratios.every((all) => median(all) >= target))}`,
      ];
    },
  );
  const memory = names
    .filter((name) => name !== 'catmandu')
    .map((name) => {
      const [small, large] = sizes.map((count) => Math.max(...measured.get(count).map((round) => round[name].peakMiB)));
      return [LABELS[name], whole(small), whole(large), (large / small).toFixed(2), verdict(large < MAX_MIB)];
    });
  const slowdowns = waits?.behind.map((seconds) => seconds / waits.idle) ?? [];
  const small =
    slowdowns.length > 0
      ? [[slowdowns.length, waits.idle.toFixed(2), spread(slowdowns), verdict(Math.max(...slowdowns) <= MAX_SLOWDOWN)]]
      : [];
  return [
    [['Records a second', ...heads], ...names.map((name) => [LABELS[name], ...sizes.map(rate(name))])],
    [['Ratio of speeds', 'Against', ...heads, 'Target'], ...targets],
    [["Worker's peak memory, MiB", ...heads, 'Growth', `Under ${MAX_MIB}`], ...memory],
    [['10-record jobs behind a large one', 'Idle, s', 'Times as long', `Each within ${MAX_SLOWDOWN}`], ...small],
  ]
    .filter((rows) => rows.length > 1)
    .map(table)
    .join('\n\n');
}

module.exports = { names: ['catmandu', 'import', 'fairness'], measure };
