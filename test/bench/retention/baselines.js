// What a careful engineer would write with the drivers alone. Writes are w: majority and acks: all, as Tidemark's are.
const { setTimeout: sleep } = require('node:timers/promises');
const { Partitioners } = require('kafkajs');
const { BSON } = require('mongodb');
const { chunksByWeight, groupBy } = require('../../../dist/domain/lists');
const { createKafka } = require('../../../dist/platform/kafka/client');
const { createLog } = require('../../../dist/platform/log');
const { CHILDREN, COLLECTIONS, documentsLeft } = require('./data');

const PAGE = 1000;

async function pagedDelete(db) {
  const parents = db.collection('unitOfWorks');
  for (let from = new Date(0); ;) {
    const options = {
      projection: { _id: 0, uowId: 1, finishedAt: 1 },
      sort: { finishedAt: 1 },
      limit: PAGE,
      batchSize: PAGE,
    };
    const page = await parents.find({ finishedAt: { $gte: from, $lt: new Date() } }, options).toArray();
    if (page.length === 0) return;
    const filter = { uowId: { $in: page.map(({ uowId }) => uowId) } };
    await Promise.all(CHILDREN.map((name) => db.collection(name).deleteMany(filter)));
    await parents.deleteMany(filter);
    from = page.at(-1).finishedAt;
  }
}

/** Returns the seconds from the monitor's first deletion to its last, which leaves out its first sleep. */
async function ttlMonitor(db) {
  const set = (parameter) => db.admin().command({ setParameter: 1, ...parameter });
  const dateField = (name) => ({ unitOfWorks: 'startedAt', summaries: 'lastUpdated' })[name] ?? 'createdAt';
  await set({ ttlMonitorEnabled: false });
  for (const name of COLLECTIONS)
    await db.collection(name).createIndex({ [dateField(name)]: 1 }, { expireAfterSeconds: 0 });
  await db.admin().command({ fsync: 1 });
  const all = await documentsLeft(db);
  await set({ ttlMonitorEnabled: true });
  while ((await documentsLeft(db)) === all) await sleep(20);
  const startedMs = performance.now();
  while ((await documentsLeft(db)) > 0) await sleep(100);
  return (performance.now() - startedMs) / 1000;
}

/** Two pages are under way at once, so that the servers work while Node writes JSON. */
async function decodeAndPublish(db, broker, topic) {
  const producer = createKafka([broker], 'baseline', createLog('error')).producer({
    idempotent: true,
    maxInFlightRequests: 1,
    createPartitioner: Partitioners.DefaultPartitioner,
  });
  await producer.connect();
  const exact = { promoteValues: false, batchSize: 100_000 };
  const parents = db.collection('unitOfWorks');
  let sending = Promise.resolve();

  const archive = async (page) => {
    const filter = { uowId: { $in: page.map(({ uowId }) => uowId) } };
    const read = (name) =>
      db
        .collection(name)
        .find({ ...filter, objectType: { $ne: 'SYSTEM_EVENT' } }, exact)
        .toArray();
    const children = (await Promise.all(CHILDREN.map(read))).map((all) => groupBy(all, ({ uowId }) => uowId));
    const messages = page.map((unitOfWork) => {
      const objects = Object.fromEntries(CHILDREN.map((name, i) => [name, children[i].get(unitOfWork.uowId) ?? []]));
      return { key: unitOfWork.uowId, value: BSON.EJSON.stringify({ unitOfWork, objects }, { relaxed: false }) };
    });
    await (sending = sending.then(async () => {
      for (const some of chunksByWeight(messages, 1_000_000, ({ value }) => value.length + 100)) {
        await producer.send({ topic, acks: -1, messages: some });
      }
    }));
    await parents.updateMany(filter, { $set: { archivedAt: new Date() } });
  };

  const cursor = parents.find({}, { ...exact, batchSize: PAGE, sort: { finishedAt: 1 } });
  let previous;
  while (await cursor.hasNext()) {
    const current = archive(cursor.readBufferedDocuments());
    await previous;
    previous = current;
  }
  await previous;
  await producer.disconnect();
}

module.exports = { pagedDelete, ttlMonitor, decodeAndPublish };
