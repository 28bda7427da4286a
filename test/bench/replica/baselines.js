// Loops on the bare driver, with raw BSON and nothing else.
const { randomBytes } = require('node:crypto');
const { BSON, MinKey } = require('mongodb');
const { DocumentSequence } = require('mongodb/lib/cmap/commands');

const COLLECTION = 'things';
const PAGE = 4000;

/** Documents of 1,000 bytes, half of which compress. */
async function fill(db, count) {
  const made = (n) => ({
    n: n + 0.5,
    at: new Date(),
    payer: { name: 'Payer', account: randomBytes(11).toString('hex') },
    lines: [1, 2, 3, 4].map((line) => ({ line, amount: (n % 997) + 0.25, currency: 'EUR' })),
    text: randomBytes(335).toString('hex'),
  });
  for (let at = 0; at < count; at += PAGE) {
    const page = Array.from({ length: Math.min(PAGE, count - at) }, (_, i) => made(at + i));
    await db.collection(COLLECTION).insertMany(page);
  }
  return BSON.calculateObjectSize(await db.collection(COLLECTION).findOne()) * count;
}

async function page(db, from) {
  const find = { find: COLLECTION, hint: { _id: 1 }, min: { _id: from }, singleBatch: true };
  const reply = await db.command(
    { ...find, limit: PAGE + 1, batchSize: PAGE + 1 },
    { fieldsAsRaw: { firstBatch: true } },
  );
  const documents = reply.cursor.firstBatch;
  return { documents, next: documents.length > PAGE ? BSON.deserialize(documents.pop())._id : undefined };
}

/** Reads a page while it writes the one before. */
async function rawCopy(source, target) {
  let writing;
  for (let from = new MinKey(); from;) {
    const [{ documents, next }] = await Promise.all([page(source, from), writing]);
    const sequence = new DocumentSequence('documents');
    for (const document of documents) sequence.push({}, document);
    writing = target.command({
      insert: COLLECTION,
      documents: sequence,
      ordered: false,
      writeConcern: { w: 'majority' },
    });
    from = next;
  }
  await writing;
}

/** Reads each page from both sides at once. Returns how many documents are equal. */
async function rawCompare(source, target) {
  let equal = 0;
  for (let from = new MinKey(); from;) {
    const [ours, theirs] = await Promise.all([page(source, from), page(target, from)]);
    ours.documents.forEach((document, i) => (equal += Buffer.compare(document, theirs.documents[i]) === 0));
    from = ours.next;
  }
  return equal;
}

module.exports = { COLLECTION, fill, rawCompare, rawCopy };
