import Decoder from 'kafkajs/src/protocol/decoder';
import Fetch from 'kafkajs/src/protocol/requests/fetch';
import decodeMessages from 'kafkajs/src/protocol/requests/fetch/v4/decodeMessages';
import { decompress } from './codecs';

/** The newest that KafkaJS speaks, and so the one it uses with Kafka 2.3 and later. */
const VERSION = 11;
const BATCH = { magic: 2, prefixBytes: 12, headBytes: 61 };
const ATTRIBUTES = { codec: 0x07, logAppendTime: 0x08, transactional: 0x10, control: 0x20 };
/** A fetch is limited in compressed bytes. The batches beyond this many expanded ones wait for the next fetch. */
const MAX_EXPANDED_BYTES = 16 * 1024 * 1024;

type Headers = Record<string, Buffer | null | Array<Buffer | null>>;

/**
 * KafkaJS copies a record's headers once for each header, and does its sums in objects, which takes longer than
 * parsing the record. This gives the same result in one pass, and knows all four compressions:
 * https://kafka.apache.org/documentation/#recordbatch
 */
export function installFetchDecoder(): void {
  const { protocol } = Fetch;
  Fetch.protocol = (choice) => (args) => {
    const stock = protocol(choice)(args);
    return choice.version === VERSION ? { ...stock, response: { ...stock.response, decode: decodeFetch } } : stock;
  };
}

async function decodeFetch(bytes: Buffer): Promise<object> {
  const decoder = new Decoder(bytes);
  const long = (): string => decoder.readInt64().toString();
  const readPartition = async (): Promise<object> => ({
    partition: decoder.readInt32(),
    errorCode: decoder.readInt16(),
    highWatermark: long(),
    lastStableOffset: long(),
    lastStartOffset: long(),
    abortedTransactions: decoder.readArray(() => ({ producerId: long(), firstOffset: long() })),
    preferredReadReplica: decoder.readInt32(),
    messages: (await readBatches(decoder)) ?? (await decodeMessages(decoder)),
  });
  return {
    throttleTime: 0,
    clientSideThrottleTime: decoder.readInt32(),
    errorCode: decoder.readInt16(),
    sessionId: decoder.readInt32(),
    responses: await decoder.readArrayAsync(async () => ({
      topicName: decoder.readString(),
      partitions: await decoder.readArrayAsync(readPartition),
    })),
  };
}

/** Reads nothing if any batch is in an older format. */
async function readBatches(decoder: Decoder): Promise<object[] | undefined> {
  const { buffer, offset } = decoder;
  const end = offset + 4 + Math.max(0, buffer.readInt32BE(offset));
  if (end > buffer.length) return undefined;
  const records: object[] = [];
  for (let at = offset + 4, expanded = 0; at < end && expanded < MAX_EXPANDED_BYTES;) {
    if (at + 16 < end && buffer[at + 16] !== BATCH.magic) return undefined;
    // The broker cuts the last batch off where the fetch is full.
    if (at + BATCH.headBytes > end) break;
    const next = at + BATCH.prefixBytes + buffer.readUInt32BE(at + 8);
    if (next > end) break;
    let batch = buffer.subarray(at, next);
    const codec = batch.readInt16BE(21) & ATTRIBUTES.codec;
    // Compaction can leave a batch without records, and so with nothing to expand.
    if (codec !== 0 && batch.readInt32BE(57) > 0) {
      const [head, body] = [batch.subarray(0, BATCH.headBytes), batch.subarray(BATCH.headBytes)];
      batch = Buffer.concat([head, await decompress(codec, body)]);
      expanded += batch.length;
    }
    readBatch(batch, records);
    at = next;
  }
  decoder.offset = end;
  return records;
}

function readBatch(batch: Buffer, records: object[]): void {
  const [firstOffset, firstTimestamp, flags] = [
    batch.readBigInt64BE(0),
    batch.readBigInt64BE(27),
    batch.readInt16BE(21),
  ];
  const batchContext = {
    firstOffset: String(firstOffset),
    firstTimestamp: String(firstTimestamp),
    partitionLeaderEpoch: batch.readInt32BE(12),
    inTransaction: (flags & ATTRIBUTES.transactional) > 0,
    isControlBatch: (flags & ATTRIBUTES.control) > 0,
    lastOffsetDelta: batch.readInt32BE(23),
    producerId: String(batch.readBigInt64BE(43)),
    producerEpoch: batch.readInt16BE(51),
    firstSequence: batch.readInt32BE(53),
    maxTimestamp: String(batch.readBigInt64BE(35)),
    timestampType: flags & ATTRIBUTES.logAppendTime ? 1 : 0,
    magicByte: BATCH.magic,
  };
  const reader = new RecordReader(batch);
  for (let left = batch.readInt32BE(57); left > 0; left--) {
    const next = reader.varint() + reader.at;
    const attributes = batch.readInt8(reader.at++);
    const createdAt = firstTimestamp + BigInt(reader.varint());
    records.push({
      magicByte: BATCH.magic,
      attributes,
      timestamp: batchContext.timestampType === 1 ? batchContext.maxTimestamp : String(createdAt),
      offset: String(firstOffset + BigInt(reader.varint())),
      key: reader.bytes(),
      value: reader.bytes(),
      headers: reader.headers(),
      isControlRecord: batchContext.isControlBatch,
      batchContext,
    });
    reader.at = next;
  }
}

class RecordReader {
  at = BATCH.headBytes;
  /** Most records have the headers of the one before, and comparing a name costs less than decoding it. */
  private readonly names: string[] = [];

  constructor(private readonly batch: Buffer) {}

  /** Zigzag, and exact up to 2^52. */
  varint(): number {
    let number = 0;
    for (let weight = 1; ; weight *= 0x80) {
      const byte = this.batch[this.at++];
      if (byte === undefined) throw new RangeError('A Kafka record runs past the end of its batch.');
      number += (byte & 0x7f) * weight;
      if (byte < 0x80) return number % 2 === 0 ? number / 2 : -(number + 1) / 2;
    }
  }

  bytes(): Buffer | null {
    const length = this.varint();
    return length < 0 ? null : this.batch.subarray(this.at, (this.at += length));
  }

  headers(): Headers {
    const headers: Headers = {};
    for (let i = 0, count = this.varint(); i < count; i++) {
      const name = (this.names[i] = this.name(this.names[i] ?? ''));
      const value = this.bytes();
      // Assigning this one would change the object's prototype.
      if (name === '__proto__') continue;
      headers[name] = Object.hasOwn(headers, name) ? [headers[name] ?? null, value].flat() : value;
    }
    return headers;
  }

  private name(likely: string): string {
    const length = this.varint();
    const { batch, at } = this;
    this.at += length;
    let same = likely.length === length;
    for (let i = 0; same && i < length; i++)
      same = batch[at + i] === likely.charCodeAt(i) && likely.charCodeAt(i) < 0x80;
    return same ? likely : batch.toString('utf8', at, at + length);
  }
}
