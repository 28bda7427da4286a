const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readdirSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { withServices } = require('../product');
const { COLLECTION, fill, rawCompare, rawCopy } = require('./baselines');

async function timed(work) {
  const startedMs = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - startedMs) / 1000 };
}

/** What the broker has written to the logs of this deployment's topics. */
function kafkaBytes(home, name) {
  const logs = readdirSync(home, { recursive: true }).filter(
    (file) => file.includes(`/${name}.`) && file.endsWith('.log'),
  );
  assert(logs.length > 0);
  return logs.reduce((bytes, file) => bytes + statSync(join(home, file)).size, 0);
}

/** ARCH, the Source and the replica are three processes, which have run one small load before. */
async function initAndVerify({ db, env, name, home, client, count, rounds }) {
  const dataBytes = await fill(db, count);
  await db.collection('small').insertOne({});
  const copy = client.db(`${name}copy`);
  const to = Object.assign(new URL(env.TIDEMARK_MONGO_URL), { pathname: copy.databaseName }).href;
  const services = {
    arch: [['worker', '--only', 'replica'], 'Worker started'],
    source: [['replica', 'source'], 'Source started'],
    replica: [['replica', 'serve', '--to', to], 'Replica started'],
  };
  // Flushing one contender's writes, in MongoDB or in Kafka, should not fall on the next.
  const settled = () =>
    client
      .db('admin')
      .command({ fsync: 1 })
      .then(() => execFileSync('sync'));
  const { result, peaksMiB } = await withServices(env, name, services, async (command) => {
    await command(['replica', 'init', 'small', '--to', to]);
    const measured = [];
    while (measured.length < rounds) {
      await copy.dropDatabase().then(settled);
      const copying = await timed(() => rawCopy(db, copy));
      assert.equal(await copy.collection(COLLECTION).estimatedDocumentCount(), count);
      await copy.dropDatabase().then(settled);
      const init = await timed(() => command(['replica', 'init', COLLECTION, '--to', to]));
      await settled();
      // The first reader would otherwise fill the cache for the second.
      await rawCompare(db, copy);
      const compare = await timed(() => rawCompare(db, copy));
      const before = kafkaBytes(home, name);
      const verify = await timed(() => command(['replica', 'verify', COLLECTION, '--full', '--to', to]));
      assert.deepEqual([init.result.loaded, compare.result, verify.result.checked], [count, count, count]);
      measured.push({
        seconds: { copy: copying.seconds, init: init.seconds, compare: compare.seconds, verify: verify.seconds },
        kafkaShare: (kafkaBytes(home, name) - before) / dataBytes,
      });
    }
    return measured;
  });
  await copy.dropDatabase();
  return { rounds: result, peaksMiB, documentBytes: dataBytes / count };
}

module.exports = { initAndVerify };
