import { AssignerProtocol, type Kafka, type PartitionAssigner } from 'kafkajs';
import { SECOND_MS } from '../../domain/time';
import { BatchReader, type Delivery, HEARTBEAT_MS, type Place } from './batch-reader';

export type { Delivery };

export interface ConsumeOptions {
  topic: string | string[];
  groupId: string;
  /** Read only what comes from now on, and commit nothing. */
  live?: boolean;
  /** Read only this partition from this offset on, and move the offset here instead of committing it. */
  place?: Place;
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
const IDLE = { afterMs: 30 * SECOND_MS, waitMs: 3 * SECOND_MS };

/**
 * Empty fetches are most of an idle worker's CPU. A longer one still ends with the first message that fills `minBytes`,
 * but it delays heartbeats and leaving, so only a consumer that has had nothing for a while uses it.
 */
function fetchWaitMs(usualMs: number, silentMs: number): number {
  return silentMs < IDLE.afterMs ? usualMs : Math.max(usualMs, IDLE.waitMs);
}

/**
 * Consumes until the signal aborts. It rejects on the first failure, and leaves restarting to its supervisor. No
 * handler runs after it has ended, but leaving the group waits for the fetch in flight, so `onLeaving` gets that.
 */
export async function consume(
  kafka: Kafka,
  options: ConsumeOptions,
  onLeaving: (left: Promise<void>) => void,
): Promise<void> {
  const { topic, groupId, signal, fetch, place } = options;
  let heardAtMs = Date.now();
  const consumer = kafka.consumer({
    groupId,
    sessionTimeout: SESSION_TIMEOUT_MS,
    heartbeatInterval: HEARTBEAT_MS,
    allowAutoTopicCreation: false,
    minBytes: fetch.minBytes,
    maxBytes: fetch.maxBytes,
    maxBytesPerPartition: fetch.maxBytes,
    // KafkaJS has no way to change the wait of a running consumer, but it converts this to a number for each fetch.
    maxWaitTimeInMs: { valueOf: () => fetchWaitMs(fetch.maxWaitMs, Date.now() - heardAtMs) } as number,
    retry: { retries: 5, initialRetryTime: 100, restartOnFailure: () => Promise.resolve(false) },
    ...(place && { partitionAssigners: [assignerOf(place.partition)] }),
  });
  const failures: unknown[] = [];
  let wake = (): void => undefined;
  const ended = new Promise<void>((resolve) => (wake = resolve));
  const fail = (error: unknown): void => {
    failures.push(error);
    wake();
  };
  let reading = Promise.resolve();
  const reader = new BatchReader(consumer, options, fail);
  consumer.on(consumer.events.CRASH, ({ payload }) => fail(payload.error));
  consumer.on(consumer.events.END_BATCH_PROCESS, () => (heardAtMs = Date.now()));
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
    await reader.settled();
    onLeaving(consumer.disconnect());
  }
  if (failures.length > 0 && !signal.aborted) throw failures[0];
}

/** KafkaJS wraps the broker's answer once for each of its retry loops that gave up. */
export function isCoordinatorStarting(error: unknown): boolean {
  const { type, cause } = Object(error) as { type?: string; cause?: unknown };
  if (type === 'GROUP_LOAD_IN_PROGRESS' || type === 'GROUP_COORDINATOR_NOT_AVAILABLE') return true;
  return cause !== undefined && isCoordinatorStarting(cause);
}

/** KafkaJS reads only as a group, so a reader of one partition is a group of one that assigns itself that partition. */
function assignerOf(partition: number): PartitionAssigner {
  const [name, version, userData] = ['tidemark-one-partition', 0, Buffer.alloc(0)];
  return () => ({
    name,
    version,
    protocol: ({ topics }) => ({
      name,
      metadata: AssignerProtocol.MemberMetadata.encode({ version, topics, userData }),
    }),
    assign: ({ members, topics }) => {
      const assignment = Object.fromEntries(topics.map((topic) => [topic, [partition]]));
      const memberAssignment = AssignerProtocol.MemberAssignment.encode({ version, assignment, userData });
      return Promise.resolve(members.map(({ memberId }) => ({ memberId, memberAssignment })));
    },
  });
}
