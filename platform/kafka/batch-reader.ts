import type { Consumer, EachBatchPayload, KafkaMessage } from 'kafkajs';
import { type Reassembled, Reassembler, type Received } from '../../domain/parts';
import { SECOND_MS } from '../../domain/time';
import type { ConsumeOptions } from './consumer';

export interface Delivery {
  topic: string;
  partition: number;
  /** Whole messages, in order. */
  messages: Reassembled[];
  /** Commits this message and those before it now, rather than when the handler returns. */
  commitThrough(message: Reassembled): Promise<void>;
  /** Lets reading go on, but no commit passes the message until `work` has resolved. */
  defer: (message: Reassembled, work: Promise<void>) => void;
}

export interface Place {
  partition: number;
  offset: number;
}

export const HEARTBEAT_MS = SECOND_MS;

/** What is known of one partition since the last rebalance. */
interface Reading {
  topic: string;
  partition: number;
  parts: Reassembler;
  /** Where a restart would read on, but for the deferred messages. */
  offset: number;
  readUpTo: number;
  deferred: Set<{ offset: number }>;
}

/** Hands the whole messages of each batch to the handler, and commits what is finished. */
export class BatchReader {
  private readonly readings = new Map<string, Reading>();
  private readonly unsettled = new Set<Promise<void>>();

  constructor(
    private readonly consumer: Consumer,
    private readonly options: ConsumeOptions,
    private readonly fail: (error: unknown) => void,
  ) {
    // After a rebalance, reading starts again at the committed offsets.
    consumer.on(consumer.events.GROUP_JOIN, () => {
      this.readings.clear();
      const { topic, place } = options;
      if (place) consumer.seek({ topic: String(topic), partition: place.partition, offset: String(place.offset) });
    });
  }

  async read(payload: EachBatchPayload): Promise<void> {
    const { topic, partition } = payload.batch;
    const reading = this.readingOf(topic, partition);
    const { parts } = reading;
    const spans = new Map<Reassembled, { before: number; after: number }>();
    for (const record of payload.batch.messages) {
      const before = parts.resumeOffset(Number(record.offset));
      const whole = parts.add(received(record));
      if (whole) spans.set(whole, { before, after: parts.resumeOffset(whole.offset + 1) });
    }
    const delivery: Delivery = {
      topic,
      partition,
      messages: [...spans.keys()],
      commitThrough: (message) => this.advance(reading, spans.get(message)?.after ?? 0, message.offset + 1),
      defer: (message, work) => this.defer(reading, spans.get(message)?.before ?? 0, work),
    };

    // KafkaJS sends no heartbeat while a handler runs. One that fails here fails the commit too, where it is handled.
    const pulse = setInterval(() => void payload.heartbeat().catch(() => undefined), HEARTBEAT_MS);
    try {
      if (delivery.messages.length > 0) await this.options.handle(delivery);
      const next = Number(payload.batch.lastOffset()) + 1;
      await this.advance(reading, parts.resumeOffset(next), next);
      payload.resolveOffset(payload.batch.lastOffset());
    } finally {
      clearInterval(pulse);
    }
  }

  /** Resolves when all deferred work has ended, and what it finished is committed. */
  async settled(): Promise<void> {
    await Promise.all(this.unsettled);
  }

  private readingOf(topic: string, partition: number): Reading {
    const name = `${topic} ${partition}`;
    const known = this.readings.get(name);
    if (known) return known;
    const reading: Reading = {
      topic,
      partition,
      parts: new Reassembler(),
      offset: -1,
      readUpTo: 0,
      deferred: new Set(),
    };
    this.readings.set(name, reading);
    return reading;
  }

  private defer(reading: Reading, offset: number, work: Promise<void>): void {
    const held = { offset };
    reading.deferred.add(held);
    const release = async (): Promise<void> => {
      const oldest = [...reading.deferred][0] === held;
      reading.deferred.delete(held);
      if (oldest && [...this.readings.values()].includes(reading)) await this.commit(reading);
    };
    const settling = work.then(release).catch(this.fail);
    this.unsettled.add(settling);
    void settling.then(() => this.unsettled.delete(settling));
  }

  private async advance(reading: Reading, offset: number, readUpTo: number): Promise<void> {
    Object.assign(reading, { offset, readUpTo });
    if (this.options.place) this.options.place.offset = offset;
    else if (reading.deferred.size === 0) await this.commit(reading);
  }

  private async commit({ topic, partition, offset, readUpTo, deferred }: Reading): Promise<void> {
    if (this.options.live || offset < 0) return;
    const safe = Math.min(offset, ...[...deferred].map((held) => held.offset));
    await this.consumer.commitOffsets([{ topic, partition, offset: String(safe), metadata: String(readUpTo) }]);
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
