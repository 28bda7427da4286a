// Each scenario gets a fresh copy of the units, checks that its work was done, and returns what it measured.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { createLog } = require('../../../dist/platform/log');
const { KafkaConnection } = require('../../../dist/platform/kafka/connection');
const { decodeAndPublish, pagedDelete, ttlMonitor } = require('./baselines');
const { documentsLeft, FIRST_DAY } = require('./data');
const { withWorker } = require('../product');

async function seconds(work) {
  const startedMs = performance.now();
  await work();
  return (performance.now() - startedMs) / 1000;
}

async function timeCommand({ env, name }, args, settings) {
  const { result, peakMiB } = await withWorker(env, name, (command) => seconds(() => command(args, settings)));
  return { seconds: result, peakMiB };
}

const assertArchived = async ({ db, units }) =>
  assert.equal(await db.collection('unitOfWorks').countDocuments({ archivedAt: { $type: 'date' } }), units);
const assertEmpty = async ({ db }) => assert.equal(await documentsLeft(db), 0);

const ARCHIVE = ['archive', 'run', '--from', FIRST_DAY];

const SCENARIOS = {
  async script(run) {
    const kafka = await KafkaConnection.open([run.broker], createLog('error'));
    await kafka.ensureTopics([run.name], 1).finally(() => kafka.close());
    const script = { seconds: await seconds(() => decodeAndPublish(run.db, run.broker, run.name)) };
    await assertArchived(run);
    return { script };
  },
  async archive(run) {
    const archive = await timeCommand(run, ARCHIVE, { 'tidemark.vault.enabled': false });
    await assertArchived(run);
    return { archive };
  },
  async vault(run) {
    const vault = await timeCommand(run, ARCHIVE);
    await assertArchived(run);
    await run.db.admin().command({ fsync: 1 });
    const verified = await timeCommand(run, ['purge', 'run'], { 'tidemark.purge.verify': true });
    await assertEmpty(run);
    return { vault, verified };
  },
  async delete(run) {
    const bare = { seconds: await seconds(() => pagedDelete(run.db)) };
    await assertEmpty(run);
    return { delete: bare };
  },
  async purge(run) {
    const purge = await timeCommand(run, ['purge', 'run']);
    await assertEmpty(run);
    return { purge };
  },
  ttl: async ({ db }) => ({ ttl: { seconds: await ttlMonitor(db) } }),
};

const INSERT_INTERVAL_MS = 5;

/** Inserts are due at fixed times, and each is timed from when it was due, so that a stall counts in full. */
async function insertLatencies(db, durationMs) {
  const [inserts, startedMs] = [[], performance.now()];
  for (let dueMs = startedMs; dueMs < startedMs + durationMs; dueMs += INSERT_INTERVAL_MS) {
    if (dueMs > performance.now()) await sleep(dueMs - performance.now());
    const fromMs = Math.min(dueMs, performance.now());
    const insert = db.collection('processes').insertOne({ uowId: `live-${dueMs}`, text: 'x'.repeat(500) });
    inserts.push(insert.then(() => performance.now() - fromMs));
  }
  const sorted = (await Promise.all(inserts)).sort((a, b) => a - b);
  return { p50: sorted[Math.floor(sorted.length * 0.5)], p99: sorted[Math.floor(sorted.length * 0.99)] };
}

const PURGES = {
  'No purge': null,
  'Throttled purge': {
    'ods.purging.fetch-size': 50,
    'ods.purging.frequency': '100ms',
    'ods.purging.parallelism': 1,
    'tidemark.purge.max-delete-latency': '50ms',
  },
  'Unthrottled purge': { 'tidemark.purge.max-delete-latency': '0s' },
};

async function neighbours({ db, env, name, units }) {
  const parentsLeft = () => db.collection('unitOfWorks').estimatedDocumentCount();
  // Short enough that the unthrottled purge is still at work when the load ends.
  const durationMs = Math.min(10_000, units / 15);
  const { result } = await withWorker(env, name, async (command) => {
    const measured = {};
    await insertLatencies(db, 1000);
    for (const [label, settings] of Object.entries(PURGES)) {
      const all = await parentsLeft();
      const { workflowId } = settings ? await command(['purge', 'run', '--detach'], settings) : {};
      while (settings && (await parentsLeft()) === all) await sleep(50);
      const before = await parentsLeft();
      const latencies = await insertLatencies(db, durationMs);
      const after = await parentsLeft();
      assert.ok(after > 0, 'The purge ended before the insert load did');
      measured[label] = { ...latencies, purgedASecond: ((before - after) * 1000) / durationMs };
      if (workflowId) await command(['cancel', workflowId]);
    }
    return measured;
  });
  return result;
}

module.exports = { SCENARIOS, neighbours };
