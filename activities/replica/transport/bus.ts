import { codeOf, messageOf, TidemarkError } from '../../../domain/errors';
import { sharedName } from '../../../domain/names';
import type { Message } from '../../../domain/parts';
import { withoutCredentials } from '../../../domain/secrets';
import { HOUR_MS } from '../../../domain/time';
import type { Connections } from '../../../platform/connections';
import { isMisconfigured, isOutage } from '../../../platform/mongo/errors';
import type { Job } from '../../job';

/** What any of the three roles needs. None of them needs another's database. */
export type Role = Pick<Job, 'connections' | 'log' | 'signal'>;

/** The first five are the specification's. */
export const TOPICS = {
  online: '_dq',
  onlineAnswers: '_dq_response',
  offline: '_offdq',
  offlineAnswers: '_offdq_response',
  errors: '_error',
  samples: '_offdq_sample',
  source: '_source_request',
  sourceAnswers: '_source_response',
  replicaAnswers: '_replica_response',
} as const;

export const replicaTopic = (replica: string): string => `_replica_request.${replica}`;

export const GROUPS = {
  arch: 'tidemark-arch',
  source: (zone: string): string => `tidemark-source.${zone}`,
  replica: (replica: string): string => `tidemark-replica.${replica}`,
};

export const HEADERS = {
  id: 'request-id',
  method: 'method',
  version: 'api-version',
  zone: 'zone-id',
  pin: 'source-pin',
  /** The caller reads only this partition of the answers. */
  replyPartition: 'reply-partition',
  /** A request that has waited longer than this has no caller any more. */
  timeoutMs: 'timeout-ms',
  /** JSON, where the message itself is Avro. */
  args: 'arguments',
  /** What an answer is: `result`, `exception`, `working`, `permit`, or the method that a part is an argument of. */
  reply: 'reply',
  errorCode: 'error-code',
} as const;

/** The broker answers as soon as it has a byte. The wait is also how long leaving takes. */
export const FETCH = { minBytes: 1, maxBytes: 8 * 1024 * 1024, maxWaitMs: 400 };

/** These topics carry every document of a load, which nobody reads after its timeout. */
const TRANSIENT = /^_(source|replica)_/;
const TRANSIENT_RETENTION_MS = 2 * HOUR_MS;

/** The replica system's topics and groups, under their names in this deployment. */
export class Bus {
  constructor(private readonly connections: Connections) {}

  named(name: string): string {
    const { deployment, config } = this.connections;
    return sharedName(deployment, config['tidemark.replica.topic-prefix'] + name);
  }

  async create(topics: string[]): Promise<void> {
    const kafka = await this.connections.kafka();
    const partitions = this.connections.config['tidemark.replica.partitions'];
    const named = (transient: boolean): string[] =>
      topics.filter((topic) => TRANSIENT.test(topic) === transient).map((topic) => this.named(topic));
    await Promise.all([
      kafka.ensureTopics(named(true), partitions, TRANSIENT_RETENTION_MS),
      kafka.ensureTopics(named(false), partitions),
    ]);
  }

  async publish(topic: string, messages: Message[]): Promise<void> {
    await (await this.connections.kafka()).publisher(this.named(topic)).publish(messages);
  }

  async isServed(group: string): Promise<boolean> {
    return (await this.connections.kafka()).hasConsumers(this.named(group));
  }
}

/** An error as it crosses Kafka. EXCEPTION is whatever a Source threw that we know nothing about. */
export function refusalOf(error: unknown): { code: string; message: string } {
  const message = withoutCredentials(messageOf(error)).slice(0, 2000);
  if (error instanceof TidemarkError) return { code: error.code, message };
  if (error instanceof Setback) return { code: error.code, message };
  if (isMisconfigured(error)) return { code: 'BAD_CONFIG', message };
  return { code: isOutage(error) ? 'SERVER_UNAVAILABLE' : 'EXCEPTION', message };
}

/** A request that failed, and may succeed under a new id. */
export class Setback extends Error {
  constructor(
    readonly code: 'TIMEOUT' | 'EXCEPTION',
    message: string,
  ) {
    super(message);
  }
}

const LASTING = ['BAD_USAGE', 'BAD_CONFIG', 'BAD_INPUT', 'NOT_FOUND', 'NEWER_FORMAT', 'WORK_FAILED'] as const;

export function errorOf(code: string, message: string): Error {
  const known = [...LASTING, 'SERVER_UNAVAILABLE' as const].find((one) => one === code);
  return known ? new TidemarkError(known, message) : new Setback('EXCEPTION', message);
}

export function isTimeout(error: unknown): boolean {
  return error instanceof Setback && error.code === 'TIMEOUT';
}

export function isSetback(error: unknown): boolean {
  return error instanceof Setback || codeOf(error) === 'DAMAGED_DATA';
}
