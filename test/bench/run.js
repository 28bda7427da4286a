// npm run bench -- [--units 100000] [--rounds 1] [--only script,archive,vault,delete,purge,ttl,neighbours]
// It starts servers of its own. BENCH_PROFILE=DIR saves a CPU profile of each worker there.
const { mkdtempSync, rmSync } = require('node:fs');
const { cpus, tmpdir } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const { MongoClient } = require('mongodb');
const { startLocalServers, stopLocalServers } = require('../../dist/platform/local');
const { copy, seed } = require('./data');
const { report } = require('./report');
const { neighbours, SCENARIOS } = require('./scenarios');

const { values } = parseArgs({
  options: {
    units: { type: 'string', default: '100000' },
    rounds: { type: 'string', default: '1' },
    only: { type: 'string', default: [...Object.keys(SCENARIOS), 'neighbours'].join() },
  },
});

async function measure(home, client, { mongo, kafka, temporal }) {
  const [large, chosen] = [Number(values.units), values.only.split(',')];
  const template = client.db('template');
  let runs = 0;
  const onCopy = async (units, scenario) => {
    const name = `bench${++runs}`;
    const db = client.db(name);
    const url = Object.assign(new URL(mongo), { pathname: name }).href;
    const env = { PATH: process.env.PATH, TIDEMARK_HOME: home, TIDEMARK_MONGO_URL: url, TEMPORAL_ADDRESS: temporal };
    await copy(template, db);
    const measured = await scenario({ db, env, name, units, broker: kafka });
    console.error(
      units,
      JSON.stringify(measured, (_, value) => (typeof value === 'number' ? Number(value.toFixed(2)) : value)),
    );
    await db.dropDatabase();
    return measured;
  };

  await client.db().admin().command({ setParameter: 1, ttlMonitorSleepSecs: 1 });
  const rounds = new Map([Math.ceil(large / 10), large].map((units) => [units, []]));
  for (const [units, results] of rounds) {
    await seed(template, units);
    while (results.length < Number(values.rounds)) {
      const round = {};
      for (const name of chosen.filter((one) => one in SCENARIOS))
        Object.assign(round, await onCopy(units, SCENARIOS[name]));
      results.push(round);
    }
  }
  return report(rounds, chosen.includes('neighbours') ? await onCopy(large, neighbours) : undefined);
}

async function main() {
  const home = mkdtempSync(join(tmpdir(), 'tidemark-bench-'));
  const cleanUp = () => stopLocalServers({ home }).then(() => rmSync(home, { recursive: true }));
  process.once('SIGINT', () => cleanUp().finally(() => process.exit(1)));
  try {
    const endpoints = await startLocalServers({ home });
    const client = await MongoClient.connect(endpoints.mongo, { writeConcern: { w: 'majority' } });
    const tables = await measure(home, client, endpoints).finally(() => client.close());
    console.log(`${cpus().length} cores of ${cpus()[0].model}, Node.js ${process.versions.node}\n\n${tables}`);
  } finally {
    await cleanUp();
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
