import type { Batch, Consumer, EachBatchPayload, Kafka, KafkaMessage } from 'kafkajs';
import { type Reassembled, Reassembler, type Received } from '../../domain/parts';
import { SECOND_MS } from '../../domain/time';

export interface Delivery {
  topic: string;
  partition: number;
  /** Whole messages, in order. */
  messages: Reassembled[];
  /** Commits this message and those before it now, rather than when the handler returns. */
  commitThrough(message: Reassembled): Promise<void>;
}

export interface ConsumeOptions {
  topic: string | string[];
  groupId: string;
  /** Read only what comes from now on, and commit nothing. */
  live?: boolean;
  signal: AbortSignal;
  /** The broker answers a fetch when it has `minBytes`, or after `maxWaitMs`. */
  fetch: { minBytes: number; maxBytes: number; maxWaitMs: number };
  /** Offsets are committed once this resolves. If it rejects, the messages are delivered again to the next consumer. */
  handle(delivery: Delivery): Promise<void>;
  /** Called whenever the broker has answered, with or without messages. */
  onFetch?(): void;
}

/** How long the partitions of a killed consumer stay unread. */
const SESSION_TIMEOUT_MS = 10 * SECOND_MS;
const HEARTBEAT_MS = SECOND_MS;

/**
 * Consumes until the signal aborts. It rejects on the first failure, and leaves restarting to its supervisor. No
 * handler runs after it has ended, but leaving the group waits for the fetch in flight, so `onLeaving` gets that.
 */
export async function consume(
  kafka: Kafka,
  options: ConsumeOptions,
  onLeaving: (left: Promise<void>) => void,
): Promise<void> {
  const { topic, groupId, signal, fetch } = options;
  const consumer = kafka.consumer({
    groupId,
    sessionTimeout: SESSION_TIMEOUT_MS,
    heartbeatInterval: HEARTBEAT_MS,
    allowAutoTopicCreation: false,
    minBytes: fetch.minBytes,
    maxBytes: fetch.maxBytes,
    maxBytesPerPartition: fetch.maxBytes,
    maxWaitTimeInMs: fetch.maxWaitMs,
    retry: { retries: 5, initialRetryTime: 100, restartOnFailure: () => Promise.resolve(false) },
  });
  const failures: unknown[] = [];
  let wake = (): void => undefined;
  const ended = new Promise<void>((resolve) => (wake = resolve));
  const fail = (error: unknown): void => {
    failures.push(error);
    wake();
  };
  let reading = Promise.resolve();
  const reader = new BatchReader(consumer, options);
  consumer.on(consumer.events.CRASH, ({ payload }) => fail(payload.error));
  consumer.on(consumer.events.FETCH, () => options.onFetch?.());
  signal.addEventListener('abort', wake);
  try {
    await consumer.connect();
    await consumer.subscribe({ topics: [topic].flat(), fromBeginning: !options.live });
    await consumer.run({
      autoCommit: false,
      eachBatchAutoResolve: false,
      // A failure must not reach KafkaJS, which would retry the handler on a schedule of its own.
      eachBatch: (batch) =>
        signal.aborted || failures.length > 0 ? reading : (reading = reader.read(batch).catch(fail)),
    });
    if (!signal.aborted) await ended;
  } finally {
    signal.removeEventListener('abort', wake);
    await reading;
    onLeaving(consumer.disconnect());
  }
  if (failures.length > 0 && !signal.aborted) throw failures[0];
}

class BatchReader {
  private readonly partitions = new Map<string, Reassembler>();

  constructor(
    private readonly consumer: Consumer,
    private readonly options: ConsumeOptions,
  ) {
    // After a rebalance, reading starts again at the committed offsets.
    consumer.on(consumer.events.GROUP_JOIN, () => this.partitions.clear());
  }

  async read(payload: EachBatchPayload): Promise<void> {
    const { topic, partition } = payload.batch;
    const parts = this.partitions.get(`${topic} ${partition}`) ?? new Reassembler();
    this.partitions.set(`${topic} ${partition}`, parts);
    const resumeOffsets = new Map<Reassembled, number>();
    for (const record of payload.batch.messages) {
      const whole = parts.add(received(record));
      if (whole) resumeOffsets.set(whole, parts.resumeOffset(whole.offset + 1));
    }
    const commitThrough = (message: Reassembled): Promise<void> =>
      this.commit(payload.batch, resumeOffsets.get(message) ?? 0, message.offset + 1);

    // KafkaJS sends no heartbeat while a handler runs. One that fails here fails the commit too, where it is handled.
    const pulse = setInterval(() => void payload.heartbeat().catch(() => undefined), HEARTBEAT_MS);
    try {
      const messages = [...resumeOffsets.keys()];
      if (messages.length > 0) await this.options.handle({ topic, partition, messages, commitThrough });
      const next = Number(payload.batch.lastOffset()) + 1;
      await this.commit(payload.batch, parts.resumeOffset(next), next);
      payload.resolveOffset(payload.batch.lastOffset());
    } finally {
      clearInterval(pulse);
    }
  }

  private async commit({ topic, partition }: Batch, offset: number, readUpTo: number): Promise<void> {
    if (this.options.live) return;
    await this.consumer.commitOffsets([{ topic, partition, offset: String(offset), metadata: String(readUpTo) }]);
  }
}

function received({ key, value, headers = {}, offset, timestamp }: KafkaMessage): Received {
  const texts: Record<string, string> = {};
  for (const name in headers) texts[name] = headers[name]?.toString() ?? '';
  return {
    key: key?.toString() ?? '',
    value: value ?? Buffer.alloc(0),
    headers: texts,
    offset: Number(offset),
    timestampMs: Number(timestamp),
  };
}
