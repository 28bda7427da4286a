// npm run bench -- [--units 100000] [--rounds 1] [--marc FILE]
//                  [--only script,archive,vault,delete,purge,ttl,neighbours,catmandu,import,fairness,
//                          settings,latency,replica,idle]
// It starts servers of its own. BENCH_PROFILE=DIR saves a CPU profile of each worker there.
const { mkdtempSync, rmSync } = require('node:fs');
const { cpus, tmpdir } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const { MongoClient } = require('mongodb');
const { startLocalServers, stopLocalServers } = require('../../dist/platform/local');

const SUITES = [
  require('./retention'),
  require('./import'),
  require('./settings'),
  require('./replica'),
  require('./idle'),
];
const NAMES = SUITES.flatMap(({ names }) => names);

const { values } = parseArgs({
  options: {
    units: { type: 'string', default: '100000' },
    rounds: { type: 'string', default: '1' },
    only: { type: 'string', default: NAMES.join() },
    marc: { type: 'string' },
  },
});

async function measure(home, client, { mongo, kafka, temporal }) {
  let runs = 0;
  /** Gives a scenario a database and a deployment of its own. */
  const inDatabase = async (size, scenario) => {
    const name = `bench${++runs}`;
    const db = client.db(name);
    const url = Object.assign(new URL(mongo), { pathname: name }).href;
    const env = { PATH: process.env.PATH, TIDEMARK_HOME: home, TIDEMARK_MONGO_URL: url, TEMPORAL_ADDRESS: temporal };
    const measured = await scenario({ db, env, name, broker: kafka });
    console.error(
      size,
      JSON.stringify(measured, (_, value) => (typeof value === 'number' ? Number(value.toFixed(2)) : value)),
    );
    await db.dropDatabase();
    return measured;
  };
  const sizes = [Math.ceil(Number(values.units) / 10), Number(values.units)];
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node.js ${process.versions.node}`);
  for (const suite of SUITES) {
    const chosen = values.only.split(',').filter((name) => suite.names.includes(name));
    const setting = { client, home, sizes, rounds: Number(values.rounds), chosen, inDatabase, marc: values.marc };
    if (chosen.length > 0) console.log(`\n${await suite.measure(setting)}`);
  }
}

async function main() {
  const unknown = values.only.split(',').find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw new Error(`--only takes ${NAMES.join(', ')}, not "${unknown}".`);
  const home = mkdtempSync(join(tmpdir(), 'tidemark-bench-'));
  const cleanUp = () => stopLocalServers({ home }).then(() => rmSync(home, { recursive: true }));
  process.once('SIGINT', () => cleanUp().finally(() => process.exit(1)));
  try {
    const endpoints = await startLocalServers({ home });
    const client = await MongoClient.connect(endpoints.mongo, { writeConcern: { w: 'majority' } });
    await measure(home, client, endpoints).finally(() => client.close());
  } finally {
    await cleanUp();
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
