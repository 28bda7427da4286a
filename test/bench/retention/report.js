// Turns the measurements into the tables of docs/performance.md.
const { median, spread, table, verdict, whole } = require('../figures');

const LABELS = {
  delete: 'Baseline: paged delete',
  ttl: "Baseline: MongoDB's TTL monitor",
  purge: 'Purge',
  verified: 'Verified purge',
  script: 'Baseline: decode, EJSON, publish, mark',
  archive: 'Archive, without the vault',
  vault: 'Archive, with the vault',
};

const RATIOS = [
  ['purge', 'delete', 0.9],
  ['purge', 'ttl', 1],
  ['verified', 'delete', 0.6],
  ['archive', 'script', 1.5],
  ['vault', 'script', 1],
];
const [MAX_MIB, MAX_GROWTH] = [768, 1.25];

/** `rounds` maps the small size and the large one to a list of `{ name: { seconds, peakMiB } }`. */
function report(rounds, latencies) {
  const [small, large] = [...rounds.keys()];
  const names = Object.keys(LABELS).filter((name) => name in rounds.get(large)[0]);
  const rate = (units, name) => units / median(rounds.get(units).map((round) => round[name].seconds));
  const peak = (units, name) => Math.max(...rounds.get(units).map((round) => round[name].peakMiB));
  const ratios = (units, ours, base) => rounds.get(units).map((round) => round[base].seconds / round[ours].seconds);

  const speeds = names.map((name) => [LABELS[name], whole(rate(small, name)), whole(rate(large, name))]);
  const targets = RATIOS.filter((pair) => names.includes(pair[0]) && names.includes(pair[1])).map(
    ([ours, base, target]) => {
      const all = ratios(large, ours, base);
      const against = LABELS[base].replace('Baseline: ', '');
      return [
        LABELS[ours],
        against,
        median(ratios(small, ours, base)).toFixed(2),
        spread(all),
        `${target}, ${verdict(median(all) >= target)}`,
      ];
    },
  );
  const memory = names
    .filter((name) => !Number.isNaN(peak(large, name)))
    .map((name) => {
      const growth = peak(large, name) / peak(small, name);
      const met = peak(large, name) < MAX_MIB && growth <= MAX_GROWTH;
      return [LABELS[name], whole(peak(small, name)), whole(peak(large, name)), growth.toFixed(2), verdict(met)];
    });
  const inserts = Object.entries(latencies ?? {}).map(([label, { p50, p99, purgedASecond }]) => {
    const relative = (p99 / latencies['No purge'].p99).toFixed(1);
    return [label, whole(purgedASecond), p50.toFixed(1), p99.toFixed(1), relative];
  });
  const sizes = [small, large].map((units) => `${whole(units)} units`);
  return [
    [['Units a second', ...sizes], ...speeds],
    [['Ratio of speeds', 'Against', ...sizes, 'Target'], ...targets],
    [["Worker's peak memory, MiB", ...sizes, 'Growth', `Under ${MAX_MIB} and ${MAX_GROWTH}`], ...memory],
    [['200 inserts a second', 'Units purged a second', 'Median, ms', 'p99, ms', 'p99 to no purge'], ...inserts],
  ]
    .filter((rows) => rows.length > 1)
    .map(table)
    .join('\n\n');
}

module.exports = { report };
