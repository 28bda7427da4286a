import { type ICustomPartitioner, type Kafka, Partitioners, type Producer } from 'kafkajs';
import { chunksByWeight } from '../../domain/lists';
import { type Message, splitMessage } from '../../domain/parts';
import { OwnRecord } from './produce-request';

/** Larger requests gain no speed, and would ask more of consumers than their defaults allow. */
const MAX_REQUEST_BYTES = 1024 * 1024;
/** Generous allowances for what Kafka adds around a batch, and around each record with the headers of a part. */
const BATCH_OVERHEAD_BYTES = 128;
const RECORD_OVERHEAD_BYTES = 200;
const HEADER_OVERHEAD_BYTES = 6;
const MAX_KEY_BYTES = 256;

interface Line {
  producer: Producer;
  requestBytes: number;
}

/** Publishes to one topic, in order, in requests that fit the topic's size limit. */
export class Publisher {
  private line: Promise<Line> | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly kafka: Kafka,
    private readonly topic: string,
    private readonly readLimit: () => Promise<number>,
  ) {}

  /** The largest value that goes out in one piece. */
  async maxValueBytes(): Promise<number> {
    return valueLimit(await this.connect());
  }

  /** Resolves once all in-sync replicas have every message. After a failure, some of them may have been written. */
  publish(messages: Message[]): Promise<void> {
    // KafkaJS can reorder or reuse sequence numbers when sends overlap.
    const sending = this.queue.then(() => this.send(messages));
    this.queue = sending.catch(() => undefined);
    return sending;
  }

  async close(): Promise<void> {
    const line = this.line;
    this.line = undefined;
    await Promise.allSettled([line?.then(({ producer }) => producer.disconnect())]);
  }

  private async send(messages: Message[]): Promise<void> {
    if (messages.length === 0) return;
    const line = await this.connect();
    const records: OwnRecord[] = [];
    for (const message of messages) {
      const key = shortKey(message.key);
      for (const { value, headers, partition } of splitMessage(message, valueLimit(line, message.headers))) {
        records.push(new OwnRecord(key, value, headers, partition));
      }
    }
    try {
      const weigh = ({ bodyBytes }: OwnRecord): number => bodyBytes + RECORD_OVERHEAD_BYTES;
      for (const request of chunksByWeight(records, line.requestBytes, weigh)) {
        await line.producer.send({ topic: this.topic, acks: -1, messages: request });
      }
    } catch (error) {
      // A failed send rewinds the producer's sequence numbers, so that the broker could drop later ones as repeats.
      await this.close();
      throw error;
    }
  }

  private connect(): Promise<Line> {
    this.line ??= this.open().catch((error: unknown) => {
      this.line = undefined;
      throw error;
    });
    return this.line;
  }

  private async open(): Promise<Line> {
    const requestBytes = Math.min(await this.readLimit(), MAX_REQUEST_BYTES) - BATCH_OVERHEAD_BYTES;
    const producer = this.kafka.producer({
      idempotent: true,
      maxInFlightRequests: 1,
      allowAutoTopicCreation: false,
      createPartitioner,
      retry: { retries: 5, initialRetryTime: 100 },
    });
    try {
      await producer.connect();
    } catch (error) {
      await producer.disconnect();
      throw error;
    }
    return { producer, requestBytes };
  }
}

/** Kafka's usual choice, remembered for a run of one key, since KafkaJS hashes slowly. */
export const createPartitioner: ICustomPartitioner = () => {
  const choose = Partitioners.DefaultPartitioner();
  let last: { key: Buffer; among: number; partition: number } | undefined;
  return (args) => {
    const [{ key, partition }, among] = [args.message as OwnRecord, args.partitionMetadata.length];
    if (partition !== undefined) return partition;
    if (last?.among !== among || !last.key.equals(key)) last = { key, among, partition: choose(args) };
    return last.partition;
  };
};

function headerBytes(headers: Message['headers'] = {}): number {
  let [text, count] = ['', 0];
  for (const name in headers) {
    text += name + headers[name];
    count++;
  }
  return Buffer.byteLength(text) + count * HEADER_OVERHEAD_BYTES;
}

function valueLimit({ requestBytes }: Line, headers?: Message['headers']): number {
  return Math.max(1, requestBytes - RECORD_OVERHEAD_BYTES - MAX_KEY_BYTES - headerBytes(headers));
}

/** A key only chooses the partition, so the start of a very long one serves. */
function shortKey(key: string): Buffer {
  return Buffer.from(key).subarray(0, MAX_KEY_BYTES);
}
