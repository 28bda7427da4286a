import { crc32c } from '@node-rs/crc32';
import Produce, { type PartitionData, type ProduceArguments } from 'kafkajs/src/protocol/requests/produce';
import { HEAD_ROOM, installHeadWriter, withHeadRoom } from './request-heads';

/** A record that this module may encode. Other users of KafkaJS in the process keep its own encoder. */
export class OwnRecord {
  /** The size of the key, value and headers in a request. */
  readonly bodyBytes: number;

  constructor(
    readonly key: Buffer,
    readonly value: Buffer,
    readonly headers: Record<string, string>,
    readonly partition?: number,
  ) {
    let [count, bytes] = [0, prefixed(key.length) + prefixed(value.length)];
    for (const name in headers) {
      bytes += prefixed(utf8Length(name)) + prefixed(utf8Length(headers[name] as string));
      count++;
    }
    this.bodyBytes = bytes + varintSize(count);
  }
}

/** The versions of Produce that share the layout below. */
const VERSIONS = { first: 3, last: 7 };
const BATCH_MAGIC = 2;
const FRAME_BYTES = 128;
const NOT_ASCII = /[\u0080-\uffff]/;

/**
 * KafkaJS copies each value into seven zero-filled buffers and computes the CRC byte by byte, which was a third of the
 * archiver's time. This writes the same request in one pass: https://kafka.apache.org/documentation/#recordbatch
 */
export function installProduceEncoder(): void {
  installHeadWriter();
  const { protocol } = Produce;
  Produce.protocol = (choice) => (args) => {
    const stock = protocol(choice)(args);
    const known = choice.version >= VERSIONS.first && choice.version <= VERSIONS.last;
    const partitions = args.topicData.flatMap((topic) => topic.partitions);
    const ours = partitions.every(({ messages }) => messages.every((message) => message instanceof OwnRecord));
    if (!known || !ours || args.compression || args.transactionalId) return stock;
    const encode = (): Promise<object> => Promise.resolve(withHeadRoom(encodeProduce(args, Date.now())));
    return { ...stock, request: { ...stock.request, encode } };
  };
}

export function encodeProduce(args: ProduceArguments, nowMs: number): Buffer {
  const { topicData } = args;
  const partitions = topicData.flatMap((topic) => topic.partitions);
  const records = partitions.flatMap(({ messages }) => messages as OwnRecord[]);
  const frames = topicData.reduce((size, { topic }) => size + topic.length, FRAME_BYTES * (partitions.length + 1));
  const out = new Writer(records.reduce((size, record, i) => size + 5 + recordSize(record, i), frames));
  out.int(-1, 2).int(args.acks, 2).int(args.timeout, 4).int(topicData.length, 4);
  for (const { topic, partitions } of topicData) {
    out.int(topic.length, 2).text(topic).int(partitions.length, 4);
    for (const partition of partitions) writeBatch(out, partition, args, nowMs);
  }
  return out.buffer.subarray(HEAD_ROOM, out.at);
}

function writeBatch(
  out: Writer,
  data: PartitionData,
  { producerId, producerEpoch }: ProduceArguments,
  nowMs: number,
): void {
  const records = data.messages as OwnRecord[];
  const sizeAt = out.int(data.partition, 4).at;
  const lengthAt = out.int(0, 4).long(0).at;
  const crcAt = out.int(0, 4).int(0, 4).int(BATCH_MAGIC, 1).at;
  out
    .int(0, 4)
    .int(0, 2)
    .int(records.length - 1, 4);
  out
    .long(nowMs)
    .long(nowMs)
    .long(producerId ?? -1);
  out
    .int(producerEpoch ?? 0, 2)
    .int(data.firstSequence ?? 0, 4)
    .int(records.length, 4);
  records.forEach((record, i) => {
    // The attributes and the timestamp's delta are both zero.
    out.varint(recordSize(record, i)).int(0, 2).varint(i).bytes(record.key).bytes(record.value);
    const names = Object.keys(record.headers);
    out.varint(names.length);
    for (const name of names) out.string(name).string(record.headers[name] as string);
  });
  for (const at of [sizeAt, lengthAt]) out.buffer.writeInt32BE(out.at - at - 4, at);
  out.buffer.writeUInt32BE(crc32c(out.buffer.subarray(crcAt + 4, out.at)), crcAt);
}

function recordSize({ bodyBytes }: OwnRecord, index: number): number {
  return 2 + varintSize(index) + bodyBytes;
}

function prefixed(length: number): number {
  return varintSize(length) + length;
}

function utf8Length(text: string): number {
  return NOT_ASCII.test(text) ? Buffer.byteLength(text) : text.length;
}

/** Varints here are never negative, so their zigzag form is simply the double. */
function varintSize(number: number): number {
  return Math.ceil((33 - Math.clz32(number)) / 7);
}

class Writer {
  readonly buffer: Buffer;
  at = HEAD_ROOM;

  constructor(size: number) {
    this.buffer = Buffer.allocUnsafe(HEAD_ROOM + size);
  }

  int(number: number, size: 1 | 2 | 4): this {
    this.at = this.buffer.writeIntBE(number, this.at, size);
    return this;
  }

  long(number: { toString(): string }): this {
    this.at = this.buffer.writeBigInt64BE(BigInt(number.toString()), this.at);
    return this;
  }

  varint(number: number): this {
    let rest = number * 2;
    for (; rest > 0x7f; rest >>>= 7) this.buffer[this.at++] = (rest & 0x7f) | 0x80;
    this.buffer[this.at++] = rest;
    return this;
  }

  text(text: string): this {
    this.at += this.buffer.write(text, this.at);
    return this;
  }

  /** Calling the native encoder costs more than copying a few dozen characters. */
  string(text: string): this {
    const count = text.length;
    if (count > 100 || NOT_ASCII.test(text)) return this.varint(Buffer.byteLength(text)).text(text);
    const { buffer, at } = this.varint(count);
    for (let i = 0; i < count; i++) buffer[at + i] = String.prototype.charCodeAt.call(text, i);
    this.at += count;
    return this;
  }

  bytes(bytes: Buffer): this {
    this.varint(bytes.length).buffer.set(bytes, this.at);
    this.at += bytes.length;
    return this;
  }
}
