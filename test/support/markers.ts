import { Client, Connection } from '@temporalio/client';
import { Kafka, logLevel, Partitioners } from 'kafkajs';
import { MongoClient } from 'mongodb';
import type { LocalEndpoints } from '../../platform/local';
import { until } from './until';

const NAME = 'markers';

/** Stores `marker` in each server: as a workflow id, a document and a message with a timestamp from long ago. */
export async function writeMarker(endpoints: LocalEndpoints, marker: string): Promise<void> {
  await withTemporal(endpoints, (client) => client.workflow.start(NAME, { taskQueue: NAME, workflowId: marker }));
  await withMongo(endpoints, (client) =>
    client.withSession((session) =>
      session.withTransaction(() => client.db().collection(NAME).insertOne({ marker }, { session })),
    ),
  );
  const admin = kafkaAt(endpoints).admin();
  const producer = kafkaAt(endpoints).producer({ createPartitioner: Partitioners.DefaultPartitioner });
  try {
    await Promise.all([admin.connect(), producer.connect()]);
    await admin.createTopics({ topics: [{ topic: NAME }], waitForLeaders: false });
    await until(() => admin.fetchTopicOffsets(NAME).then(Boolean, () => false));
    await producer.send({ topic: NAME, messages: [{ value: marker, timestamp: String(Date.UTC(2001, 0)) }] });
  } finally {
    await Promise.all([admin.disconnect(), producer.disconnect()]);
  }
}

/** Passes if each server holds `marker` and no other. */
export async function expectOnlyMarker(endpoints: LocalEndpoints, marker: string): Promise<void> {
  const workflowIds = await withTemporal(endpoints, async (client) => {
    const ids: string[] = [];
    await until(async () => {
      for await (const { workflowId } of client.workflow.list()) ids.push(workflowId);
      return ids.length > 0;
    });
    return ids;
  });
  expect(workflowIds).toEqual([marker]);
  expect(await withMongo(endpoints, (client) => client.db().collection(NAME).distinct('marker'))).toEqual([marker]);
  expect(await readMessages(endpoints)).toEqual([marker]);
}

async function readMessages(endpoints: LocalEndpoints): Promise<string[]> {
  const consumer = kafkaAt(endpoints).consumer({
    groupId: `reader-${Date.now()}`,
    sessionTimeout: 6000,
    heartbeatInterval: 1000,
    maxWaitTimeInMs: 100,
  });
  const values: string[] = [];
  try {
    await consumer.connect();
    await consumer.subscribe({ topic: NAME, fromBeginning: true });
    await consumer.run({
      eachBatch: async ({ batch }) => void values.push(...batch.messages.map((m) => `${m.value}`)),
    });
    await until(() => values.length > 0);
    return values;
  } finally {
    await consumer.disconnect();
  }
}

export function kafkaAt({ kafka }: LocalEndpoints): Kafka {
  return new Kafka({ brokers: [kafka], logLevel: logLevel.NOTHING, retry: { initialRetryTime: 100, retries: 10 } });
}

export async function withMongo<T>({ mongo }: LocalEndpoints, work: (client: MongoClient) => Promise<T>): Promise<T> {
  const client = new MongoClient(mongo);
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}

async function withTemporal<T>({ temporal }: LocalEndpoints, work: (client: Client) => Promise<T>): Promise<T> {
  const connection = await Connection.connect({ address: temporal });
  try {
    return await work(new Client({ connection }));
  } finally {
    await connection.close();
  }
}
