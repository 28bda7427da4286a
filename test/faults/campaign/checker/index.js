// Compares what the stores hold, and what the product has reported, with what the loads put in.
const { MongoClient } = require('mongodb');
const { checkArchive } = require('./archive');
const { Findings } = require('./findings');
const { checkImport } = require('./import');
const { checkPurge } = require('./purge');
const { checkReplica } = require('./replica');
const { checkSettings } = require('./settings');

const CHECKS = {
  archive: checkArchive,
  purge: checkPurge,
  settings: checkSettings,
  replica: checkReplica,
  import: checkImport,
};

/** Returns the `totals` and `problems` of each system. */
async function check(input, { mongoUrl, broker, vault }) {
  const client = await MongoClient.connect(mongoUrl);
  const stores = { db: client.db('ods'), copy: client.db('copy'), broker, vault };
  const results = {};
  try {
    for (const [system, checkOne] of Object.entries(CHECKS)) {
      await checkOne((results[system] = new Findings()), input, stores);
    }
    return results;
  } finally {
    await client.close();
  }
}

module.exports = { check };
