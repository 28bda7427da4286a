const { median, spread, table, verdict, whole } = require('../figures');
const { loop, transactions } = require('./baselines');
const { backlog, latency } = require('./scenarios');

const PROVIDERS = { 'change-streams': 'Change streams', polling: 'Polling' };
const BASELINES = { transactions: 'One transaction for each change', loop: 'A bare loop that upserts in batches' };
const TARGETS = { transactions: 10, loop: 1 / 3 };
const [MAX_MIB, MAX_WRITES] = [512, 25];

async function measure({ sizes, rounds, chosen, inDatabase }) {
  /** Each round has all figures that are compared with each other. */
  const inRounds = async (count, baselines, scenario) => {
    const results = [];
    const ours = Object.keys(PROVIDERS).map((provider) => (given) => scenario({ ...given, provider }));
    while (results.length < rounds) {
      const round = {};
      for (const run of [...baselines, ...ours])
        Object.assign(round, await inDatabase(count, (given) => run({ ...given, count })));
      results.push(round);
    }
    return results;
  };
  const tables = [];
  if (chosen.includes('settings')) {
    const measured = [];
    for (const count of sizes) measured.push(await inRounds(count, [transactions, loop], backlog));
    tables.push(...backlogTables(sizes, measured));
  }
  if (chosen.includes('latency')) tables.push(latencyTable(await inRounds('latency', [], latency)));
  return tables.map(table).join('\n\n');
}

function backlogTables(sizes, measured) {
  const heads = sizes.map((count) => `${whole(count)} changes`);
  const figures = (read) => measured.map((results) => results.map(read));
  const rates = Object.entries({ ...BASELINES, ...PROVIDERS }).map(([name, label]) => [
    name in BASELINES ? `Baseline: ${label.toLowerCase()}` : label,
    ...figures((round) => round[name].rate).map((all) => whole(median(all))),
  ]);
  const ratios = Object.entries(PROVIDERS).flatMap(([ours, label]) =>
    Object.entries(TARGETS).map(([base, target]) => {
      const bySize = figures((round) => round[ours].rate / round[base].rate);
      const met = bySize.every((all) => median(all) >= target);
      return [label, BASELINES[base], ...bySize.map(spread), `${Number(target.toFixed(2))}, ${verdict(met)}`];
    }),
  );
  const memory = Object.entries(PROVIDERS).map(([name, label]) => {
    const [small, large] = figures((round) => round[name].peakMiB).map((all) => Math.max(...all));
    return [label, whole(small), whole(large), (large / small).toFixed(2), verdict(large < MAX_MIB)];
  });
  return [
    [['Approvals applied a second', ...heads], ...rates],
    [['Ratio of speeds', 'Against', ...heads, 'Target'], ...ratios],
    [["Worker's peak memory, MiB", ...heads, 'Growth', `Under ${MAX_MIB}`], ...memory],
  ];
}

function latencyTable(results) {
  const rows = Object.entries(PROVIDERS).map(([name, label]) => {
    const ms = (read) => median(results.map((round) => read(round[name]))).toFixed(1);
    const ratios = results.map((round) => round[name].appliedMs[1] / round[name].writeMs);
    const times = [
      (one) => one.writeMs,
      (one) => one.appliedMs[0],
      (one) => one.appliedMs[1],
      (one) => one.recordedMs[1],
    ];
    return [label, ...times.map(ms), spread(ratios), name === 'polling' ? '' : verdict(median(ratios) <= MAX_WRITES)];
  });
  return [
    [
      'At 100 approvals a second, ms',
      'Majority write',
      'Applied, median',
      'Applied, p99',
      'In history, p99',
      'p99 applied, in writes',
      `Within ${MAX_WRITES}`,
    ],
    ...rows,
  ];
}

module.exports = { names: ['settings', 'latency'], measure };
