import { randomUUID } from 'node:crypto';
import { Partitioners } from 'kafkajs';
import { createKafka } from '../../platform/kafka/client';
import { createLog } from '../../platform/log';
import { servers } from './deployment';
import { until } from './until';

const kafka = () => createKafka([servers.kafka], 'test', createLog('error'));

export const candidatesTopic = ({ name }) => `${name}.IPF_ARCHIVER_CANDIDATES`;
export const bundlesTopic = ({ name }) => `${name}.IPF_ARCHIVER_BUNDLES`;

export async function withAdmin(work) {
  const admin = kafka().admin();
  await admin.connect();
  return work(admin).finally(() => admin.disconnect());
}

/** Everything on a topic, as a plain KafkaJS consumer sees it. */
export async function readTopic(topic) {
  const ends = await withAdmin((admin) => admin.fetchTopicOffsets(topic));
  const total = ends.reduce((sum, { high }) => sum + Number(high), 0);
  const messages = [];
  const consumer = kafka().consumer({ groupId: randomUUID(), maxWaitTimeInMs: 50 });
  await consumer.connect();
  try {
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({ eachBatch: async ({ batch }) => void messages.push(...batch.messages) });
    await until(() => messages.length >= total);
    return messages;
  } finally {
    await consumer.disconnect();
  }
}

export async function readJson(topic) {
  return (await readTopic(topic)).map(({ value }) => JSON.parse(value.toString()));
}

export async function produce(topic, messages) {
  const producer = kafka().producer({ createPartitioner: Partitioners.DefaultPartitioner });
  await producer.connect();
  await producer.send({ topic, messages }).finally(() => producer.disconnect());
}
