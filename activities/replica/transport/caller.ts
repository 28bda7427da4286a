import { randomInt, randomUUID } from 'node:crypto';
import { formatDuration } from '../../../domain/duration';
import { TidemarkError } from '../../../domain/errors';
import type { Message, Reassembled } from '../../../domain/parts';
import { supervise } from '../../supervise';
import { Bus, FETCH, HEADERS, type Role, Setback } from './bus';

export interface Exchange<T> {
  topic: string;
  /** Who is asked, for messages. */
  whom: string;
  message: Omit<Message, 'key'> & { key?: string };
  /** Starts again with each answer. */
  timeoutMs: number;
  signal: AbortSignal;
  /** Ends the exchange by returning a value. It gets the answers one at a time. */
  onAnswer(answer: Reassembled): T | undefined | Promise<T | undefined>;
}

/** An exchange that falls this far behind holds up the reading, and so the others. */
const MAX_QUEUED_BYTES = 16 * 1024 * 1024;

/**
 * Makes requests, and reads their answers from one topic. It reads one partition, chosen at random and named in each
 * request, so that processes share the traffic without a group. Answers that nobody here awaits are dropped.
 */
export class Caller {
  private readonly bus: Bus;
  private readonly awaited = new Map<string, (answer: Reassembled) => Promise<void>>();
  private readonly created = new Set<string>();
  private partition: Promise<number> | undefined;
  /** Resolves once the role's signal has aborted and reading has stopped. */
  ended: Promise<void> = Promise.resolve();

  constructor(
    private readonly role: Role,
    private readonly answers: string,
  ) {
    this.bus = new Bus(role.connections);
  }

  /** Each call has a request id of its own, so a late answer to an earlier one cannot be taken for this one's. */
  async exchange<T>(exchange: Exchange<T>): Promise<T> {
    const { topic, message, timeoutMs } = exchange;
    const [partition] = await Promise.all([this.open(), this.created.has(topic) || this.bus.create([topic])]);
    this.created.add(topic);
    exchange.signal.throwIfAborted();
    const id = randomUUID();
    const headers = {
      [HEADERS.timeoutMs]: String(timeoutMs),
      ...message.headers,
      [HEADERS.id]: id,
      [HEADERS.replyPartition]: String(partition),
    };
    const { result, end } = this.await(id, exchange);
    try {
      const sent = this.bus.publish(topic, [{ key: id, ...message, headers }]);
      return await Promise.race([result, sent.then(() => result)]);
    } finally {
      await end();
    }
  }

  open(): Promise<number> {
    this.partition ??= this.read().catch((error: unknown) => {
      this.partition = undefined;
      throw error;
    });
    return this.partition;
  }

  private await<T>(id: string, exchange: Exchange<T>): { result: Promise<T>; end: () => Promise<void> } {
    const { whom, timeoutMs, signal } = exchange;
    let [resolve, reject]: [(value: T) => void, (error: unknown) => void] = [() => undefined, () => undefined];
    const result = new Promise<T>((yes, no) => ([resolve, reject] = [yes, no]));
    let [handling, queued, queuedBytes] = [Promise.resolve(), 0, 0];
    const timer = setTimeout(() => {
      if (queued > 0) timer.refresh();
      else reject(new Setback('TIMEOUT', `${whom} sent nothing for ${formatDuration(timeoutMs)}.`));
    }, timeoutMs);
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    const handle = async (answer: Reassembled): Promise<void> => {
      if (!this.awaited.has(id)) return;
      try {
        if (!answer.intact) throw new TidemarkError('DAMAGED_DATA', `An answer from ${whom} was damaged on its way.`);
        const value = await exchange.onAnswer(answer);
        if (value === undefined) return void timer.refresh();
        resolve(value);
      } catch (error) {
        reject(error);
      }
      this.awaited.delete(id);
    };
    this.awaited.set(id, async (answer) => {
      [queued, queuedBytes] = [queued + 1, queuedBytes + answer.value.length];
      handling = handling.then(async () => {
        await handle(answer);
        [queued, queuedBytes] = [queued - 1, queuedBytes - answer.value.length];
      });
      if (queuedBytes > MAX_QUEUED_BYTES) await handling;
    });
    const end = async (): Promise<void> => {
      this.awaited.delete(id);
      signal.removeEventListener('abort', abort);
      await handling;
      clearTimeout(timer);
    };
    return { result, end };
  }

  private async read(): Promise<number> {
    const { connections, signal } = this.role;
    const [kafka, topic] = [await connections.kafka(), this.bus.named(this.answers)];
    await this.bus.create([this.answers]);
    const ends = Object.entries(await kafka.endOffsets(topic));
    const [partition, offset] = ends[randomInt(ends.length)] as [string, number];
    const place = { partition: Number(partition), offset };
    this.ended = supervise(this.role, `the reader of ${topic}`, () =>
      kafka.consume({
        topic,
        groupId: this.bus.named(`tidemark-caller.${randomUUID()}`),
        place,
        live: true,
        signal,
        fetch: FETCH,
        handle: async ({ messages }) => {
          for (const answer of messages) await this.awaited.get(answer.headers[HEADERS.id] ?? '')?.(answer);
        },
      }),
    );
    return place.partition;
  }
}
