// Reads MongoDB, Kafka and the vault with the bare drivers, as docs/formats.md describes them.
const { createHash, randomUUID } = require('node:crypto');
const { existsSync, readdirSync, readFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const { gunzipSync } = require('node:zlib');
const { Kafka, logLevel } = require('kafkajs');

async function rawDocuments(collection) {
  return collection
    .find({}, { raw: true })
    .map((raw) => Buffer.from(raw))
    .toArray();
}

/** Every message of a topic, as text. Those of one partition are in order. */
async function readTopic(broker, topic) {
  const kafka = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING, retry: { retries: 10 } });
  const [admin, consumer] = [kafka.admin(), kafka.consumer({ groupId: randomUUID(), maxWaitTimeInMs: 100 })];
  const messages = [];
  try {
    await Promise.all([admin.connect(), consumer.connect()]);
    const ends = (await admin.fetchTopicOffsets(topic)).filter(({ high }) => high !== '0');
    const unread = new Map(ends.map(({ partition, high }) => [partition, Number(high) - 1]));
    if (unread.size === 0) return messages;
    await consumer.subscribe({ topic, fromBeginning: true });
    await new Promise((resolve, reject) => {
      const eachMessage = async ({ partition, message: { key, value, offset } }) => {
        messages.push({ key: String(key), text: String(value) });
        if (Number(offset) >= unread.get(partition)) unread.delete(partition);
        if (unread.size === 0) resolve();
      };
      consumer.on(consumer.events.CRASH, ({ payload }) => payload.restart || reject(payload.error));
      consumer.run({ autoCommit: false, eachMessage }).catch(reject);
    });
    return messages;
  } finally {
    await Promise.all([admin.disconnect(), consumer.disconnect()]);
  }
}

function readSegments(vault) {
  const paths = existsSync(vault) ? readdirSync(vault, { recursive: true }) : [];
  return paths
    .filter((path) => !path.endsWith('.tmp') && basename(path).includes('.'))
    .map((path) => {
      const bytes = readFileSync(join(vault, path));
      const isIntact = basename(path) === `${createHash('sha256').update(bytes).digest('hex')}.jsonl.gz`;
      return { path, isIntact, lines: isIntact ? String(gunzipSync(bytes)).split('\n').filter(Boolean) : [] };
    });
}

module.exports = { rawDocuments, readSegments, readTopic };
