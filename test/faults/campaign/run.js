// npm run campaign -- [--faults 100] [--seed N] [--kinds kill,freeze,…] [--without SAFEGUARD,…]
const { randomInt } = require('node:crypto');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const { campaign } = require('./campaign');
const { KINDS, planOf } = require('./plan');
const { productWithout, SAFEGUARDS } = require('./safeguards');
const { SYSTEMS } = require('./traffic');

const EXAMPLES = 3;

function readOptions() {
  const text = (fallback) => ({ type: 'string', default: fallback });
  const options = {
    faults: text('100'),
    seed: text(String(randomInt(1e6))),
    kinds: text(KINDS.join()),
    without: text(),
  };
  const { values } = parseArgs({ options });
  const whole = (name) => {
    if (/^\d+$/.test(values[name])) return Number(values[name]);
    throw new Error(`--${name} takes a whole number, not "${values[name]}".`);
  };
  const some = (name, known) => {
    const chosen = values[name]?.split(',') ?? [];
    if (chosen.every((one) => known.includes(one))) return chosen;
    throw new Error(`--${name} takes some of ${known.join(', ')}, not "${values[name]}".`);
  };
  const [kinds, without] = [some('kinds', KINDS), some('without', Object.keys(SAFEGUARDS))];
  return { faults: whole('faults'), seed: whole('seed'), kinds, without };
}

/** Prints the outcome, and returns the number of problems. */
function report({ struck, crashes, systems }) {
  const tally = (names, has) =>
    names.map((name) => `${name} ${struck.filter((one) => has(one, name)).length}`).join(', ');
  console.log(`\n${struck.length} faults: ${tally(KINDS, ({ kind }, name) => kind === name)}`);
  console.log(`Struck while at work: ${tally(SYSTEMS, ({ atWork }, name) => atWork.includes(name))}`);
  for (const [system, { totals }] of Object.entries(systems)) {
    const figures = Object.entries(totals).map(([name, count]) => `${count} ${name}`);
    console.log(`Checked ${system}: ${figures.join(', ')}`);
  }
  const problems = [
    ...crashes.map((subject) => ['workers: they outlast every fault', subject]),
    ...Object.entries(systems).flatMap(([system, findings]) =>
      findings.problems.map(({ rule, subject }) => [`${system}: ${rule}`, subject]),
    ),
  ];
  for (const rule of new Set(problems.map(([one]) => one))) {
    const cases = problems.filter(([one]) => one === rule);
    console.log(`BROKEN ${rule} (${cases.length})`);
    for (const [, subject] of cases.slice(0, EXAMPLES)) console.log(`  ${subject}`);
  }
  console.log(`Problems: ${problems.length}`);
  return problems.length;
}

async function main() {
  const { faults, seed, kinds, without } = readOptions();
  const home = mkdtempSync(join(tmpdir(), 'tidemark-campaign-'));
  console.log(`Seed ${seed}. Logs and data are in ${home}, and stay there unless the campaign passes.`);
  const say = (line) => console.log(`${new Date().toJSON().slice(11, 21)} ${line}`);
  const root = productWithout(without, home);
  const problems = report(await campaign({ home, root, seed, plan: planOf(seed, faults, kinds), say }));
  if (problems === 0) rmSync(home, { recursive: true });
  return problems === 0 ? 0 : 1;
}

// Exiting ends every process that the campaign has started.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => process.exit(2));
main().then(process.exit, (error) => {
  console.error(error);
  process.exit(2);
});
