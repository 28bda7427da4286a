const { median, spread, table, verdict, whole } = require('../figures');
const { initAndVerify } = require('./scenario');

const LABELS = {
  copy: 'Baseline: raw copy',
  init: 'Init',
  compare: 'Baseline: raw compare by pages',
  verify: 'Full verification',
};
const RATIOS = [
  ['init', 'copy', 0.5],
  ['verify', 'compare', 0.75],
];
const ROLES = { arch: 'ARCH', source: 'Source', replica: 'Replica' };
const [MAX_MIB, MAX_KAFKA_SHARE] = [768, 0.01];
/** A document is much less work than a unit. */
const DOCUMENTS_A_UNIT = 10;

async function measure({ client, home, sizes, rounds, inDatabase }) {
  const counts = sizes.map((units) => units * DOCUMENTS_A_UNIT);
  const results = [];
  for (const count of counts) {
    results.push(await inDatabase(count, (given) => initAndVerify({ ...given, client, home, count, rounds })));
  }
  return `Documents of ${whole(results[0].documentBytes)} bytes\n\n${report(counts, results)}`;
}

function report(counts, results) {
  const heads = counts.map((count) => `${whole(count)} documents`);
  const each = (figure) => results.map(({ rounds }) => rounds.map(figure));
  const rates = Object.entries(LABELS).map(([name, label]) => [
    label,
    ...each(({ seconds }) => seconds[name]).map((all, i) => whole(counts[i] / median(all))),
  ]);
  const judged = (met) => met.map(verdict).join(', ');
  const ratios = RATIOS.map(([ours, base, target]) => {
    const all = each(({ seconds }) => seconds[base] / seconds[ours]);
    const met = all.map((some) => median(some) >= target);
    return [LABELS[ours], LABELS[base].replace('Baseline: ', ''), ...all.map(spread), `${target}: ${judged(met)}`];
  });
  const shares = each(({ kafkaShare }) => kafkaShare).map((all) => Math.max(...all));
  const kafka = [
    'Bytes through Kafka in a verification',
    'the data',
    ...shares.map((share) => `${(share * 100).toFixed(3)}%`),
    `under 1%: ${judged(shares.map((share) => share < MAX_KAFKA_SHARE))}`,
  ];
  const memory = Object.entries(ROLES).map(([role, label]) => {
    const [small, large] = results.map(({ peaksMiB }) => peaksMiB[role]);
    return [label, whole(small), whole(large), (large / small).toFixed(2), verdict(Math.max(small, large) < MAX_MIB)];
  });
  return [
    [['Documents a second', ...heads], ...rates],
    [['Ratio', 'Against', ...heads, 'Target'], ...ratios, kafka],
    [['Peak memory, MiB', ...heads, 'Growth', `Under ${MAX_MIB}`], ...memory],
  ]
    .map(table)
    .join('\n\n');
}

module.exports = { names: ['replica'], measure };
