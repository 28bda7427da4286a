const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { openSync } = require('node:fs');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { median } = require('../figures');
const { withWorker } = require('../product');

const OVERLAY = join(__dirname, '..', '..', '..', 'examples', 'profiles', 'overlay-or-create.json');
const SMALL_JOBS = 5;

async function timed(work) {
  const startedMs = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - startedMs) / 1000 };
}

async function catmandu({ db, env, file, count }) {
  const host = `mongodb://${new URL(env.TIDEMARK_MONGO_URL).host}`;
  const args = [
    'import',
    'MARC',
    '--fix',
    'remove_field(_id)',
    'to',
    'MongoDB',
    '--host',
    host,
    '--database_name',
    db.databaseName,
    '--bag',
    'records',
  ];
  const { seconds } = await timed(() =>
    once(spawn('catmandu', args, { stdio: [openSync(file), 'ignore', 'inherit'] }), 'exit'),
  );
  assert.equal(await db.collection('records').countDocuments(), count);
  return { catmandu: { seconds } };
}

/** Creates every record, and then overlays each, in a worker that has run one small job before. */
async function createAndUpdate({ db, env, name, file, smallFile, count }) {
  const measure = async (outcome, ...flags) => {
    const { result, peakMiB } = await withWorker(env, name, async (command) => {
      await command(['import', 'run', smallFile, '--tenant', 'other']);
      return timed(() => command(['import', 'run', file, ...flags]));
    });
    assert.equal(result.result[outcome], count);
    assert.equal(await db.collection('import.default.instances').countDocuments(), count);
    return { seconds: result.seconds, peakMiB };
  };
  return { creates: await measure('created'), updates: await measure('updated', '--profile', OVERLAY) };
}

/** Small jobs on an idle system, and then from the moment that a large one has been started. */
async function fairness({ db, env, name, file, smallFile }) {
  const { result } = await withWorker(env, name, async (command) => {
    const small = async () => (await timed(() => command(['import', 'run', smallFile]))).seconds;
    const [idle, behind] = [[], []];
    await small();
    while (idle.length < SMALL_JOBS) idle.push(await small());
    const { jobExecutionId, workflowId } = await command(['import', 'run', file, '--detach']);
    const isRunning = async () => (await db.collection('importJobs').findOne({ _id: jobExecutionId })).open;
    for (let seconds = await small(); await isRunning(); seconds = await small()) {
      behind.push(seconds);
      await sleep(1000);
    }
    await command(['import', 'wait', workflowId]);
    return { idle: median(idle), behind };
  });
  return result;
}

module.exports = { catmandu, createAndUpdate, fairness };
