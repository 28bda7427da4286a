// What one would write without Tidemark. Neither knows of conflicts, and the loop keeps no history.
const { median } = require('../figures');
const { seedApprovals, seedSettings } = require('./data');

/** Its rate does not depend on the size of the backlog. */
const TRANSACTIONS = 1000;
const BATCH = 1000;

const upsert = ({ setting, version, payload }) => ({
  filter: { _id: setting },
  update: { $set: { current: { version, payload } } },
  upsert: true,
});

async function transactions({ db }) {
  const store = await seedSettings(db, TRANSACTIONS);
  await seedApprovals(store, TRANSACTIONS, { granted: true });
  const approvals = await store.approvals.find().toArray();
  const startedMs = performance.now();
  await db.client.withSession(async (session) => {
    for (const approval of approvals) {
      const { filter, update } = upsert(approval);
      await session.withTransaction(async () => {
        await store.settings.updateOne(filter, update, { session, upsert: true });
        await store.history.insertOne(approval, { session });
      });
    }
  });
  return { transactions: { rate: TRANSACTIONS / ((performance.now() - startedMs) / 1000) } };
}

async function loop({ db, count }) {
  const store = await seedSettings(db, count);
  const { operationTime } = await db.command({ ping: 1 });
  await seedApprovals(store, count, { granted: true });
  const startedMs = performance.now();
  let [batch, seen] = [[], 0];
  for await (const { _id: token, fullDocument } of store.approvals.watch([], {
    startAtOperationTime: operationTime,
    batchSize: BATCH,
  })) {
    batch.push({ updateOne: upsert(fullDocument) });
    if (++seen < count && batch.length < BATCH) continue;
    await store.settings.bulkWrite(batch, { ordered: false });
    await db.collection('checkpoint').updateOne({ _id: 1 }, { $set: { token } }, { upsert: true });
    batch = [];
    if (seen === count) break;
  }
  return { loop: { rate: count / ((performance.now() - startedMs) / 1000) } };
}

async function majorityWriteMs(db) {
  const times = [];
  for (let n = 0; n < 300; n++) {
    const startedMs = performance.now();
    await db.collection('writes').insertOne({ n });
    times.push(performance.now() - startedMs);
  }
  return median(times);
}

module.exports = { loop, majorityWriteMs, transactions };
