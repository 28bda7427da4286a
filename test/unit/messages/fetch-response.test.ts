import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import Batch from 'kafkajs/src/consumer/batch';
import Encoder from 'kafkajs/src/protocol/encoder';
import LegacyMessage from 'kafkajs/src/protocol/message/v1';
import Fetch from 'kafkajs/src/protocol/requests/fetch';
import { compressFrameSync } from 'lz4-napi';
import { compressSync } from 'snappy';
import { installFetchDecoder } from '../../../platform/kafka/fetch-response';
import { SEEDED } from '../documents';

const [GZIP, LOG_APPEND_TIME, TRANSACTIONAL, CONTROL] = [0x01, 0x08, 0x10, 0x20];

const stock = Fetch.protocol;
beforeAll(installFetchDecoder);
afterAll(() => void (Fetch.protocol = stock));

const responseOf = (protocol, version = 11) => protocol({ version })({ topics: [] }).response;

function recordOf({ key = null, value = null, headers = [], lateMs = 0 }, offsetDelta) {
  const body = new Encoder().writeInt8(0).writeVarLong(lateMs).writeVarInt(offsetDelta);
  body.writeVarIntBytes(key).writeVarIntBytes(value).writeVarInt(headers.length);
  for (const [name, bytes] of headers) body.writeVarIntString(name).writeVarIntBytes(bytes);
  return new Encoder().writeVarIntBytes(body.buffer).buffer;
}

function batchOf({
  records,
  offset = 0n,
  flags = 0,
  producerId = -1n,
  step = 1,
  compress = flags & GZIP ? gzipSync : (bytes) => bytes,
}) {
  const plain = Buffer.concat(records.map((record, i) => recordOf(record, i * step)));
  const body = new Encoder().writeInt32(3).writeInt8(2).writeInt32(0).writeInt16(flags);
  body
    .writeInt32(records.length * step)
    .writeInt64(1_702_884_600_000)
    .writeInt64(1_702_884_600_999);
  body.writeInt64(String(producerId)).writeInt16(4).writeInt32(5).writeInt32(records.length);
  body.writeBuffer(compress(plain));
  return new Encoder().writeInt64(String(offset)).writeBytes(body.buffer).buffer;
}

function fetched(partitions) {
  const out = new Encoder().writeInt32(7).writeInt16(0).writeInt32(9);
  out.writeInt32(1).writeString('TOPIC').writeInt32(partitions.length);
  for (const [i, { bytes, aborted }] of partitions.entries()) {
    out
      .writeInt32(i)
      .writeInt16(0)
      .writeInt64(100)
      .writeInt64(90)
      .writeInt64(2)
      .writeInt32(aborted?.length ?? -1);
    for (const [producerId, offset] of aborted ?? []) out.writeInt64(producerId).writeInt64(offset);
    out.writeInt32(-1).writeBytes(bytes);
  }
  return out.buffer;
}

/** Returns the first partition. */
async function expectStockResult(...partitions) {
  const bytes = fetched(partitions);
  const ours = await responseOf(Fetch.protocol).decode(bytes);
  expect(ours).toEqual(await responseOf(stock).decode(bytes));
  return ours.responses[0].partitions[0];
}

const valued = (...values) => values.map((value) => ({ value }));
const valuesOf = ({ messages }) => messages.map(({ value }) => String(value));

test('only version 11 gets our decoder', () => {
  expect(responseOf(Fetch.protocol).decode).not.toBe(responseOf(stock).decode);
  expect(responseOf(Fetch.protocol, 10).decode).toBe(responseOf(stock, 10).decode);
});

test('any response is decoded as KafkaJS does it', () => {
  const few = (item, minLength = 0) => fc.array(item, { minLength, maxLength: 3 });
  const bytes = fc.option(fc.uint8Array({ maxLength: 80, size: 'max' }).map((array) => Buffer.from(array)));
  const name = fc.oneof(fc.constantFrom('a', 'b', 'é', 'Ã©', ''), fc.string({ unit: 'grapheme' }));
  const lateMs = fc.integer({ min: -(2 ** 41), max: 2 ** 41 });
  const long = fc.bigInt({ min: 0n, max: 2n ** 62n });
  const batch = fc.record({
    records: few(fc.record({ key: bytes, value: bytes, headers: few(fc.tuple(name, bytes)), lateMs })),
    offset: long,
    producerId: long,
    step: fc.integer({ min: 1, max: 100_000 }),
    flags: fc.constantFrom(0, 0, GZIP, LOG_APPEND_TIME, TRANSACTIONAL, TRANSACTIONAL | CONTROL),
  });
  const partition = fc.record({
    bytes: fc.option(few(batch).map((batches) => Buffer.concat(batches.map(batchOf)))),
    aborted: fc.option(few(fc.tuple(fc.nat(), fc.nat()))),
  });
  const property = fc.asyncProperty(few(partition, 1), async (all) => void (await expectStockResult(...all)));
  return fc.assert(property, { ...SEEDED, numRuns: 200 });
});

test.each([0, GZIP])('a last batch with attributes %i is left out, wherever it is cut', async (flags) => {
  const [whole, last] = [batchOf({ records: valued('a', 'b') }), batchOf({ records: valued('c'), offset: 2n, flags })];
  for (let kept = 0; kept <= last.length; kept++) {
    const partition = await expectStockResult(
      { bytes: Buffer.concat([whole, last.subarray(0, kept)]) },
      { bytes: whole },
    );
    expect(valuesOf(partition)).toEqual(kept < last.length ? ['a', 'b'] : ['a', 'b', 'c']);
  }
});

const decoded = async (...batches) =>
  (await responseOf(Fetch.protocol).decode(fetched([{ bytes: Buffer.concat(batches.map(batchOf)) }]))).responses[0]
    .partitions[0];

test('batches of different compressions are read side by side, and snappy without the framing of Java', async () => {
  const partition = await decoded(
    { records: valued('snappy'), flags: 2, compress: compressSync },
    { records: valued('plain') },
    { records: [], flags: 4 },
    { records: valued('lz4'), flags: 3, compress: compressFrameSync },
  );
  expect(valuesOf(partition)).toEqual(['snappy', 'plain', 'lz4']);
});

test.each([
  [1, /as gzip/],
  [2, /as snappy/],
  [3, /as lz4/],
  [4, /as zstd/],
  [5, /unknown compression 5/],
])('a batch that is not in its compression %i fails the fetch', (flags, message) =>
  expect(decoded({ records: valued('not compressed at all'), flags, compress: (bytes) => bytes })).rejects.toThrow(
    message,
  ),
);

test('batches beyond 16 MiB of expanded records are left for the next fetch', async () => {
  const large = { records: valued(Buffer.alloc(9 * 2 ** 20)), flags: 2, compress: compressSync };
  expect((await decoded(large, large, { records: valued('later') })).messages).toHaveLength(2);
});

test('an aborted transaction and its marker reach no consumer', async () => {
  const marker = (type) => [{ key: Buffer.from([0, 0, 0, type]), value: Buffer.alloc(6) }];
  const batches = [
    { records: valued('aborted'), flags: TRANSACTIONAL },
    { records: marker(0), flags: TRANSACTIONAL | CONTROL },
    { records: valued('committed'), flags: TRANSACTIONAL },
    { records: marker(1), flags: TRANSACTIONAL | CONTROL },
  ].map((batch, i) => batchOf({ ...batch, offset: BigInt(i), producerId: 8n }));
  const partition = await expectStockResult({ bytes: Buffer.concat(batches), aborted: [[8, 0]] });
  expect(valuesOf(new Batch('TOPIC', 0, partition))).toEqual(['committed']);
});

test('a message in the format before Kafka 0.11 is still read', async () => {
  const message = LegacyMessage({ key: 'k', value: 'old', timestamp: 5 }).buffer;
  const { buffer } = new Encoder().writeInt64(0).writeBytes(message);
  expect(valuesOf(await expectStockResult({ bytes: buffer }))).toEqual(['old']);
});

test('headers named like the fields of every object are only headers', async () => {
  const headers = ['__proto__', 'constructor'].map((name) => [name, 'x']);
  const bytes = fetched([{ bytes: batchOf({ records: [{ headers }] }) }]);
  const [message] = (await responseOf(Fetch.protocol).decode(bytes)).responses[0].partitions[0].messages;
  expect(Object.getPrototypeOf(message.headers)).toBe(Object.prototype);
  expect(Object.entries(message.headers)).toEqual([['constructor', Buffer.from('x')]]);
});
