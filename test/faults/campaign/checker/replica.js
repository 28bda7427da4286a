const { rawDocuments } = require('./stores');

const hex = (documents) => documents.map((bytes) => bytes.toString('hex'));

async function checkReplica(findings, { replica: rounds }, { db, copy }) {
  for (const { type, written, init, loaded, damaged, verify } of rounds) {
    const now = async (database) => hex(await rawDocuments(database.collection(type)));
    findings.same('the copy matches', `${type} after Init`, hex(loaded), hex(written));
    findings.same('the copy matches', `${type} after the repair`, await now(copy), hex(written));
    findings.same('nothing lost', `${type} at the Source`, await now(db), hex(written));

    const repaired = damaged.missing + damaged.different + damaged.extra;
    const expected = { checked: written.length + damaged.extra, ...damaged, unknown: 0, repaired };
    findings.fields('exact counts', `Init of ${type}`, init, { loaded: written.length, failed: 0, error: undefined });
    findings.fields('exact counts', `verification of ${type}`, verify, { ...expected, error: undefined });
    findings.count('collections');
    findings.count('documents', written.length);
    findings.count('repairs', repaired);
  }
  for (const name of ['replicaLoadings', 'replicaPartitions']) await checkLeftovers(findings, db.collection(name));
  await checkLeftovers(findings, copy.collection('replicaLoads'));
}

/** A repeated request may leave notes of a load behind, but only such as MongoDB will remove. */
async function checkLeftovers(findings, collection) {
  const expiry = (await collection.indexes()).find(({ expireAfterSeconds }) => expireAfterSeconds !== undefined);
  const [field] = Object.keys(expiry?.key ?? {});
  const left = await collection.find().toArray();
  findings.equal(
    'no orphan',
    collection.collectionName,
    left.filter((one) => !(one[field] instanceof Date)),
    [],
  );
  findings.count('notes left to expire', left.length);
}

module.exports = { checkReplica };
