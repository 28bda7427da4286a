const assert = require('node:assert');
const { setTimeout: sleep } = require('node:timers/promises');
const { Client, Connection } = require('@temporalio/client');
const { SettingEditor } = require('../../../dist/activities/settings/editor');
const { UNRECORDED } = require('../../../dist/activities/settings/store');
const { withWorker } = require('../product');
const { majorityWriteMs } = require('./baselines');
const { seedApprovals, seedSettings } = require('./data');

const [PER_SECOND, SECONDS, WARM_UP] = [100, 15, 200];

async function until(look) {
  for (const endMs = Date.now() + 600_000; !(await look()); await sleep(25))
    assert(Date.now() < endMs, `Never true: ${look}`);
}

/** Runs `work` beside a worker whose capture has caught up. Every other setting has its default. */
async function withCapture({ db, env, name, provider }, store, work) {
  const settings = { 'tidemark.settings.types.fee.approval': true, 'ipf.dps.dbchange.subscription': provider };
  const connection = await Connection.connect({ address: env.TEMPORAL_ADDRESS });
  const capture = new Client({ connection }).workflow.getHandle(`${name}/settings/capture`);
  const caughtUp = async () => {
    await new SettingEditor({ db, now: Date.now }, { require: () => ({}), validate() {} }).change({
      type: 'flag',
      key: 'ready',
      action: 'PUT',
      payload: 1,
      user: 'alice',
    });
    await until(async () => !(await store.settings.findOne(UNRECORDED)));
    // The worker's other systems are still connecting to Kafka.
    await sleep(3000);
  };
  try {
    return await withWorker(env, name, () => caughtUp().then(() => work(capture)), settings);
  } finally {
    await capture.terminate();
    await connection.close();
  }
}

/** The backlog grows while capture is paused. The time runs from the resume until every outbox is empty. */
async function backlog(given) {
  const { db, count, provider } = given;
  const store = await seedSettings(db, count);
  const { result: seconds, peakMiB } = await withCapture(given, store, async (capture) => {
    await capture.signal('pause');
    await until(async () => (await capture.query('status')).state === 'paused');
    await seedApprovals(store, count, { granted: true });
    const startedMs = performance.now();
    await capture.signal('resume');
    await until(async () => (await store.history.estimatedDocumentCount()) >= count);
    await until(async () => !(await store.settings.findOne(UNRECORDED)));
    return (performance.now() - startedMs) / 1000;
  });
  assert.deepEqual(
    [await store.approvals.countDocuments({ status: 'APPLIED' }), await store.history.countDocuments()],
    [count, count],
  );
  return { [provider]: { rate: count / seconds, peakMiB } };
}

/** From the acknowledgement of each approval until a change stream shows its setting, and its entry in history. */
async function latency(given) {
  const { db, provider } = given;
  const count = WARM_UP + PER_SECOND * SECONDS;
  const store = await seedSettings(db, count);
  await seedApprovals(store, count, { granted: false });
  const approvals = await store.approvals.find({}, { projection: { setting: 1 }, sort: { _id: 1 } }).toArray();
  const editor = new SettingEditor({ db, now: Date.now });
  const { result } = await withCapture(given, store, async () => {
    const writeMs = await majorityWriteMs(db);
    const [approvedAt, seenAt] = [new Map(), new Map()];
    const pipeline = [
      { $match: { 'ns.coll': { $in: [store.settings.collectionName, store.history.collectionName] } } },
      { $project: { documentKey: 1 } },
    ];
    const events = db.watch(pipeline, { startAtOperationTime: (await db.command({ ping: 1 })).operationTime });
    events.on('change', ({ documentKey: { _id } }) => seenAt.has(_id) || seenAt.set(_id, performance.now()));
    const startedMs = performance.now();
    const decisions = [];
    for (const [n, { _id }] of approvals.entries()) {
      await sleep(Math.max(0, startedMs + (n * 1000) / PER_SECOND - performance.now()));
      decisions.push(editor.decide(_id, 'APPROVED', 'bob').then(() => approvedAt.set(_id, performance.now())));
    }
    await Promise.all(decisions);
    await until(() => seenAt.size === 2 * count);
    await events.close();
    const percentiles = (idOf) => {
      const times = approvals
        .slice(WARM_UP)
        .map((one) => seenAt.get(idOf(one)) - approvedAt.get(one._id))
        .sort((a, b) => a - b);
      return [0.5, 0.99].map((share) => times[Math.ceil(share * times.length) - 1]);
    };
    return { writeMs, appliedMs: percentiles(({ setting }) => setting), recordedMs: percentiles(({ _id }) => _id) };
  });
  return { [provider]: result };
}

module.exports = { backlog, latency };
