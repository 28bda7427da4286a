const { BSON } = require('mongodb');
const { insist } = require('../patience');

const range = (count) => Array.from({ length: count }, (_, i) => i);

/** A document with the types that a careless copy would change. */
function documentOf(random, fields) {
  const bytes = random.bytes();
  return {
    _id: new BSON.ObjectId(bytes.subarray(0, 12)),
    ...fields,
    amount: BSON.Decimal128.fromString(`${bytes[12]}.10`),
    position: BSON.Long.fromBigInt(2n ** 53n + BigInt(bytes[13])),
    rate: new BSON.Double(bytes[14]),
    proof: new BSON.Binary(bytes.subarray(16)),
    note: { text: 'Zoë paid 5 €', at: new Date(bytes.readUInt32BE(15)) },
  };
}

/** Writes documents in a way that can be repeated after a fault, and returns their bytes. */
async function store(collection, documents) {
  const writes = documents.map((replacement) => ({
    replaceOne: { filter: { _id: replacement._id }, replacement, upsert: true },
  }));
  await insist(`a write to ${collection.collectionName}`, () => collection.bulkWrite(writes));
  return documents.map((document) => Buffer.from(BSON.serialize(document)));
}

module.exports = { documentOf, range, store };
