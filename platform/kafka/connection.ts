import { setTimeout as sleep } from 'node:timers/promises';
import { type Admin, ConfigResourceTypes, type Kafka } from 'kafkajs';
import { TidemarkError } from '../../domain/errors';
import { unreachable } from '../endpoints';
import type { Log } from '../log';
import { plainReason } from '../tls';
import { createKafka } from './client';
import { beforeCompression } from './codecs';
import { consume, type ConsumeOptions, isCoordinatorStarting } from './consumer';
import { Publisher } from './publisher';
import { kafkaRemedy, type KafkaSecurity } from './security';

export interface TopicInfo {
  partitions: number;
  /** Less than the topic's limit where the broker compresses, which can make a batch larger. */
  maxMessageBytes: number;
}

/** The next offset of each partition. */
export type Offsets = Record<number, number>;

const CLIENT_ID = 'tidemark';
const DEFAULT_MAX_MESSAGE_BYTES = 1_048_588;
const OFFSET_TRIES = 100;
const JOIN_TRIES = 10;
const RETRY_WAIT_MS = 100;

/** All of Tidemark's use of KafkaJS goes through this class. */
export class KafkaConnection {
  private readonly publishers = new Map<string, Publisher>();
  private readonly led = new Set<string>();

  /** A consumer that did not say goodbye would hold its partitions until its session timed out. */
  private leaving = Promise.resolve();

  private constructor(
    private readonly clientFor: (clientId: string) => Kafka,
    private readonly admin: Admin,
  ) {}

  static async open(brokers: string[], log: Log, security: KafkaSecurity = {}): Promise<KafkaConnection> {
    const clientFor = (clientId: string): Kafka => createKafka(brokers, clientId, log, security);
    const admin = clientFor(CLIENT_ID).admin();
    try {
      await admin.connect();
      // A broker that wants SASL lets anyone connect, and hangs up at the first request.
      await admin.describeCluster();
    } catch (error) {
      await Promise.allSettled([admin.disconnect()]);
      const why = plainReason(error);
      throw unreachable('Kafka', 'TIDEMARK_KAFKA_BROKERS', why, kafkaRemedy(why, security));
    }
    return new KafkaConnection(clientFor, admin);
  }

  async hasTopic(topic: string): Promise<boolean> {
    return (await this.admin.listTopics()).includes(topic);
  }

  /** Creates the topics that do not exist, with the broker's replication factor. */
  async ensureTopics(wanted: string[], numPartitions: number, retentionMs?: number): Promise<void> {
    const existing = await this.admin.listTopics();
    const missing = wanted.filter((topic) => !existing.includes(topic));
    if (missing.length > 0) await this.createTopics(missing, numPartitions, retentionMs);
    // A topic is listed before it can be used, also one that another process is creating.
    const unproven = wanted.filter((topic) => missing.includes(topic) || !this.led.has(topic));
    await Promise.all(unproven.map((topic) => this.awaitLeaders(topic)));
  }

  private async createTopics(missing: string[], numPartitions: number, retentionMs?: number): Promise<void> {
    const configEntries = (retentionMs === undefined ? [] : ['retention.ms', 'segment.ms']).map((name) => ({
      name,
      value: String(retentionMs),
    }));
    // `waitForLeaders` fails on KRaft brokers, which at first answer that the new topic is unknown.
    const topics = missing.map((topic) => ({ topic, numPartitions, configEntries }));
    try {
      await this.admin.createTopics({ waitForLeaders: false, topics });
    } catch (error) {
      const { errors = [] } = error as { errors?: Array<{ type?: string; topic?: string }> };
      const denied = errors.flatMap(({ type, topic }) => (type === 'TOPIC_AUTHORIZATION_FAILED' ? [topic] : []));
      if (denied.length === 0) throw error;
      // A topic that the user may not describe looks absent.
      const why = `Kafka does not let this user see or create ${denied.join(', ')}`;
      throw new TidemarkError('SERVER_UNAVAILABLE', `${why}. Grant the ACLs in docs/security.md.`);
    }
  }

  private async awaitLeaders(topic: string): Promise<void> {
    await this.offsetsOf(topic, () => true);
    this.led.add(topic);
  }

  /** KafkaJS throws a TypeError when another call replaces its metadata under it. */
  private async offsetsOf(
    topic: string,
    passes = (error: unknown): boolean => error instanceof TypeError,
  ): ReturnType<Admin['fetchTopicOffsets']> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.admin.fetchTopicOffsets(topic);
      } catch (error) {
        if (!passes(error) || tries === OFFSET_TRIES) throw error;
        await sleep(RETRY_WAIT_MS);
      }
    }
  }

  async describeTopic(topic: string): Promise<TopicInfo> {
    const configNames = ['max.message.bytes', 'compression.type'];
    const resource = { type: ConfigResourceTypes.TOPIC, name: topic, configNames };
    const { topics } = await this.admin.fetchTopicMetadata({ topics: [topic] });
    const { resources } = await this.admin.describeConfigs({ includeSynonyms: false, resources: [resource] });
    const [limit = DEFAULT_MAX_MESSAGE_BYTES, compression = 'producer'] = configNames.map(
      (name) => resources[0]?.configEntries.find(({ configName }) => configName === name)?.configValue ?? undefined,
    );
    const storedAsSent = compression === 'producer' || compression === 'uncompressed';
    return {
      partitions: topics[0]?.partitions.length ?? 0,
      maxMessageBytes: storedAsSent ? Number(limit) : beforeCompression(Number(limit)),
    };
  }

  async endOffsets(topic: string): Promise<Offsets> {
    const partitions = await this.offsetsOf(topic);
    return Object.fromEntries(partitions.map(({ partition, high }) => [partition, Number(high)]));
  }

  /** How many messages before `until` a consumer group has still to handle. */
  async lag(topic: string, groupId: string, until?: Offsets): Promise<number> {
    const partitions = await this.offsetsOf(topic);
    const [group] = await this.admin.fetchOffsets({ groupId, topics: [topic] });
    return partitions.reduce((lag, { partition, low, high }) => {
      const commit = group?.partitions.find((one) => one.partition === partition);
      // The metadata is how far the group has read; its offset waits at the head of any unfinished message.
      const handled = Math.max(Number(low), Number(commit?.offset ?? 0), Number(commit?.metadata) || 0);
      return lag + Math.max(0, (until ? (until[partition] ?? 0) : Number(high)) - handled);
    }, 0);
  }

  /** A killed member counts until its session times out. */
  async hasConsumers(groupId: string): Promise<boolean> {
    const { groups } = await this.admin.describeGroups([groupId]);
    return groups.some(({ members }) => members.length > 0);
  }

  publisher(topic: string, clientId = CLIENT_ID): Publisher {
    const key = `${topic} ${clientId}`;
    const publisher =
      this.publishers.get(key) ??
      new Publisher(this.clientFor(clientId), topic, async () => (await this.describeTopic(topic)).maxMessageBytes);
    this.publishers.set(key, publisher);
    return publisher;
  }

  /** A broker that has just started, or has never had a group, needs a moment before it can take a consumer. */
  async consume(options: ConsumeOptions): Promise<void> {
    let hasFetched = false;
    const onFetch = (): void => {
      hasFetched = true;
      options.onFetch?.();
    };
    for (let tries = 1; ; tries++) {
      try {
        return await consume(this.clientFor(CLIENT_ID), { ...options, onFetch }, (left) => {
          this.leaving = Promise.allSettled([this.leaving, left]).then(() => undefined);
        });
      } catch (error) {
        if (hasFetched || tries === JOIN_TRIES || !isCoordinatorStarting(error)) throw error;
        await sleep(RETRY_WAIT_MS);
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all([
      ...[...this.publishers.values()].map((one) => one.close()),
      this.admin.disconnect(),
      this.leaving,
    ]);
  }
}
