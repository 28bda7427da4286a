const { copy, seed } = require('./data');
const { report } = require('./report');
const { neighbours, SCENARIOS } = require('./scenarios');

async function measure({ client, sizes, rounds, chosen, inDatabase }) {
  const template = client.db('template');
  const onCopy = (units, scenario) =>
    inDatabase(units, async (run) => {
      await copy(template, run.db);
      return scenario({ ...run, units });
    });

  await client.db().admin().command({ setParameter: 1, ttlMonitorSleepSecs: 1 });
  const measured = new Map(sizes.map((units) => [units, []]));
  for (const [units, results] of measured) {
    await seed(template, units);
    while (results.length < rounds) {
      const round = {};
      for (const name of chosen.filter((one) => one in SCENARIOS))
        Object.assign(round, await onCopy(units, SCENARIOS[name]));
      results.push(round);
    }
  }
  const latencies = chosen.includes('neighbours') ? await onCopy(sizes[1], neighbours) : undefined;
  await template.dropDatabase();
  return report(measured, latencies);
}

module.exports = { names: [...Object.keys(SCENARIOS), 'neighbours'], measure };
