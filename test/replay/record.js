// node test/replay/record.js NAME [SYSTEM...]
// Runs the workflows on servers of its own, and saves the histories in histories/NAME. Record a new set after
// changing a workflow, and keep the old sets: users may still have such runs.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdirSync, mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { hostname, tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { promisify } = require('node:util');
const { gzipSync } = require('node:zlib');
const { Client, Connection } = require('@temporalio/client');
const { historyToJSON } = require('@temporalio/common/lib/proto-utils');
const { MongoClient } = require('mongodb');
const { insertSamples, samplePayment } = require('../../dist/client/operate/samples');
const { DAY_MS, dayOf, HOUR_MS } = require('../../dist/domain/time');
const { startLocalServers, stopLocalServers } = require('../../dist/platform/local');

const BIN = join(__dirname, '..', '..', 'bin', 'tidemark.js');
const SELECTION = 'ipf.archiver.candidate-selection';
const oldDay = dayOf(Date.now() - 5 * DAY_MS);
const purgeId = `purge/${dayOf(Date.now())}`;

async function exercise(env, db) {
  const run = (command, ...settings) => {
    const flags = ['ods.purging.retention-period=2D', ...settings].flatMap((setting) => ['--set', setting]);
    return promisify(execFile)(process.execPath, [BIN, ...command.split(' '), ...flags], { env });
  };
  const times = Array.from({ length: 60 }, (_, n) => new Date(Date.parse(oldDay) + (n % 2) * HOUR_MS));
  await insertSamples(
    db,
    times.map((time, n) => samplePayment(n, time, time)),
  );

  await run(
    `archive run --from ${oldDay} --detach`,
    `${SELECTION}.fetch-size=20`,
    `${SELECTION}.scheduler.frequency=11s`,
  );
  await sleep(3000);
  for (const order of ['pause', 'resume']) await run(`${order} archive/run`);
  await run('archive run', `${SELECTION}.fetch-size=20`, `${SELECTION}.scheduler.frequency=11s`);

  await run('purge run --detach', 'ods.purging.frequency=1h');
  await sleep(2000);
  for (const command of [`pause ${purgeId}`, `resume ${purgeId}`, 'purge rate --fetch-size 4', `cancel ${purgeId}`])
    await run(command);

  const enabled = [`${SELECTION}.enabled=true`, `${SELECTION}.scheduler.initial-delay=1s`, 'ods.purging.enabled=true'];
  await run('schedule apply', ...enabled);
  await run('schedule trigger', ...enabled);
  await run('cancel archive/continuous');
  await run('purge run', 'ods.purging.mode=TTL');
}

/** The worker has no inventory processor, so a job stalls until a second one brings it. */
async function exerciseImport(env, db) {
  const run = async (...args) =>
    (
      await promisify(execFile)(process.execPath, [BIN, ...args, '--set', 'tidemark.import.stall-after=1s'], { env })
    ).stdout.trim();
  const file = join(env.TIDEMARK_HOME, 'books.mrk');
  writeFileSync(file, '=LDR  00000nam a2200000 a 4500\n=245  10$aA book\n\n'.repeat(3));
  const [cancelled, recovered] = [
    await run('import', 'run', file, '--detach'),
    await run('import', 'run', file, '--detach'),
  ];
  while ((await db.collection('importJobs').countDocuments({ status: 'STALLED' })) < 2) await sleep(100);
  await run('cancel', cancelled);
  for (const order of ['pause', 'resume']) await run(order, recovered);
  const helper = spawn(process.execPath, [BIN, 'worker', '--only', 'import'], { env, stdio: 'inherit' });
  await run('import', 'wait', recovered).finally(() => helper.kill());
  await once(helper, 'exit');
}

/** Capture fails and restarts while MongoDB refuses its lease. */
async function exerciseSettings(env, db) {
  const run = (command) => promisify(execFile)(process.execPath, [BIN, ...command.split(' ')], { env });
  const flags = ['--only', 'settings', '--set', 'tidemark.settings.types.fee.approval=true'];
  const helper = spawn(process.execPath, [BIN, 'worker', ...flags], { env, stdio: 'inherit' });
  try {
    await db.command({ create: 'captureLeases', validator: { refused: true } });
    const status = () => run('status settings/capture').catch(() => ({ stdout: '' }));
    while (!(await status()).stdout.includes('restarts of')) await sleep(1000);
    await sleep(2000);
    await db.command({ collMod: 'captureLeases', validator: {} });
    for (const order of ['pause', 'resume', 'cancel']) await run(`${order} settings/capture`);
    await run('settings check');
  } finally {
    helper.kill();
    await once(helper, 'exit');
  }
}

async function exerciseReplica(env, db, mongo) {
  const to = Object.assign(new URL(mongo), { pathname: 'copy' }).href;
  const run = (command) =>
    promisify(execFile)(process.execPath, [BIN, ...command.split(' ')], { env: { ...env, TIDEMARK_REPLICA_URL: to } });
  for (const name of ['a', 'b']) await db.collection(name).insertMany([{ _id: 1 }, { _id: 2 }]);
  // Nothing serves the Source yet, so this one waits to be steered.
  const waiting = (await run('replica init a b --detach')).stdout.trim();
  await sleep(2000);
  for (const order of ['pause', 'resume', 'cancel']) await run(`${order} ${waiting}`);
  await run('replica init a b misspelt').catch(() => undefined);
  await db.collection('a').insertMany([{ _id: 3 }, { _id: 4 }]);
  for (const command of ['fetch a 3', 'verify a b --full --repair', 'verify a']) await run(`replica ${command}`);
}

const EXERCISES = { retention: exercise, import: exerciseImport, settings: exerciseSettings, replica: exerciseReplica };

async function save(address, folder) {
  const client = new Client({ connection: await Connection.connect({ address }) });
  mkdirSync(folder);
  let count = 0;
  for await (const { workflowId, runId, type } of client.workflow.list()) {
    const json = historyToJSON(await client.workflow.getHandle(workflowId, runId).fetchHistory());
    // Nothing of the recording machine belongs in the files.
    const scrub = (key, value) =>
      key === 'stackTrace'
        ? undefined
        : typeof value === 'string'
          ? value.replaceAll(`@${hostname()}`, '@host')
          : value;
    const { events } = JSON.parse(json, scrub);
    writeFileSync(join(folder, `${type}-${++count}.json.gz`), gzipSync(JSON.stringify({ workflowId, events })));
  }
  await client.connection.close();
}

async function main(name, ...systems) {
  if (!name) throw new Error('Give the set a name, such as the version of the release.');
  const home = mkdtempSync(join(tmpdir(), 'tidemark-record-'));
  const { mongo, temporal } = await startLocalServers({ home });
  const env = { PATH: process.env.PATH, TIDEMARK_HOME: home, TEMPORAL_ADDRESS: temporal };
  const worker = spawn(process.execPath, [BIN, 'worker', '--set', 'tidemark.import.processors=[LOGS]'], {
    env,
    stdio: 'inherit',
  });
  const client = new MongoClient(mongo);
  try {
    for (const system of systems.length > 0 ? systems : Object.keys(EXERCISES)) {
      await EXERCISES[system](env, client.db(), mongo);
    }
    await save(temporal, join(__dirname, 'histories', name));
  } finally {
    worker.kill();
    await Promise.all([once(worker, 'exit'), client.close()]);
    await stopLocalServers({ home });
    rmSync(home, { recursive: true });
  }
}

main(...process.argv.slice(2)).catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
