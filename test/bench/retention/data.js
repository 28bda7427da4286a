// The benchmark's units: seeded once, then copied for each contender, so that all start from the same state.
const { archiveIndexes } = require('../../../dist/activities/archive/queries');
const { purgeIndexes } = require('../../../dist/activities/purge/queries');
const { insertSamples, samplePayment } = require('../../../dist/client/operate/samples');
const { collectionsOf, ODS_PARENT, odsChildren } = require('../../../dist/domain/model');
const { DAY_MS, dayOf, HOUR_MS, startOfDayMs } = require('../../../dist/domain/time');
const { prepareCollections } = require('../../../dist/platform/mongo/indexes');

const MODEL = { parent: ODS_PARENT, children: odsChildren('uowId') };
const COLLECTIONS = collectionsOf(MODEL);
const CHILDREN = COLLECTIONS.slice(1);
const FIRST_DAY = dayOf(Date.now() - 10 * DAY_MS);
/** 100,000 units fill one day. */
const UNITS_AN_HOUR = 100_000 / 24;

async function seed(db, units) {
  await db.dropDatabase();
  for (let first = 0; first < units; first += 1000) {
    const payments = Array.from({ length: Math.min(1000, units - first) }, (_, i) => {
      const finishedMs = startOfDayMs(FIRST_DAY) + Math.floor(((first + i) * HOUR_MS) / UNITS_AN_HOUR);
      return samplePayment(first + i, new Date(finishedMs - 4000), new Date(finishedMs));
    });
    await insertSamples(db, payments);
  }
}

/** Baselines get the same indexes as Tidemark. The checkpoint keeps the copy's own writes out of the measurement. */
async function copy(template, db) {
  const out = (coll) =>
    template
      .collection(coll)
      .aggregate([{ $out: { db: db.databaseName, coll } }])
      .toArray();
  await Promise.all(COLLECTIONS.map(out));
  await prepareCollections(db, { model: MODEL, createIndexes: true }, archiveIndexes(MODEL));
  await prepareCollections(db, { model: MODEL, createIndexes: true }, purgeIndexes(MODEL));
  await db.admin().command({ fsync: 1 });
}

async function documentsLeft(db) {
  const counts = await Promise.all(COLLECTIONS.map((name) => db.collection(name).estimatedDocumentCount()));
  return counts.reduce((total, count) => total + count);
}

module.exports = { CHILDREN, COLLECTIONS, FIRST_DAY, seed, copy, documentsLeft };
