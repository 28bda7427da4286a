import fc from 'fast-check';
import createRequest from 'kafkajs/src/protocol/request';
import Produce from 'kafkajs/src/protocol/requests/produce';
import produceV7 from 'kafkajs/src/protocol/requests/produce/v7/request';
import Long from 'kafkajs/src/utils/long';
import { encodeProduce, installProduceEncoder, OwnRecord } from '../../../platform/kafka/produce-request';
import { SEEDED } from '../documents';

const NOW_MS = 1_702_884_600_000;

beforeEach(() => void jest.spyOn(Date, 'now').mockReturnValue(NOW_MS));
afterEach(() => jest.restoreAllMocks());

const record = (bytes, headers = {}) => new OwnRecord(Buffer.from('key'), Buffer.alloc(bytes, 'value'), headers);
const requestOf = (messages, more) => ({
  acks: -1,
  timeout: 30_000,
  topicData: [{ topic: 'BUNDLES', partitions: [{ partition: 0, messages }] }],
  ...more,
});
const bytesOf = async (request) => (await request.encode()).buffer.toString('hex');

async function expectStockBytes(args) {
  expect(encodeProduce(args, NOW_MS).toString('hex')).toBe(await bytesOf(produceV7(args)));
}

test.each([0, 63, 64, 8191, 8192, 1_048_575, 1_048_576])('a value of %i bytes is encoded as KafkaJS does it', (bytes) =>
  expectStockBytes(requestOf([record(bytes)])),
);

test('a batch whose offsets need three bytes is encoded as KafkaJS does it', () =>
  expectStockBytes(requestOf(Array.from({ length: 8200 }, () => record(1)))));

test('any request is encoded as KafkaJS does it', () => {
  const few = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
  const bytes = fc.uint8Array({ maxLength: 200, size: 'max' }).map((array) => Buffer.from(array));
  const text = fc.string({ unit: 'grapheme' });
  const records = fc.tuple(bytes, bytes, fc.dictionary(text, text, { maxKeys: 3 })).map((all) => new OwnRecord(...all));
  const partition = fc.record({ partition: fc.nat(500), firstSequence: fc.nat(), messages: few(records) });
  const request = fc.record({
    acks: fc.constantFrom(-1, 0, 1),
    timeout: fc.nat(),
    producerId: fc.bigInt({ min: -1n, max: 2n ** 63n - 1n }).map((id) => Long.fromString(String(id))),
    producerEpoch: fc.nat(32_767),
    topicData: few(fc.record({ topic: fc.stringMatching(/^[\w.-]{1,249}$/), partitions: few(partition) })),
  });
  return fc.assert(fc.asyncProperty(request, expectStockBytes), { ...SEEDED, numRuns: 50 });
});

describe('once the encoder is installed', () => {
  const stock = Produce.protocol;
  beforeAll(installProduceEncoder);
  afterAll(() => void (Produce.protocol = stock));

  test.each([
    ['our records, in version 3', 3, requestOf([record(5, { a: 'b' })])],
    ['our records, in version 7', 7, requestOf([record(5, { a: 'b' })])],
    ['an older version', 2, requestOf([record(5)])],
    ["another producer's records", 7, requestOf([record(5), { key: null, value: 'text' }])],
    ['a compressed batch', 7, requestOf([record(5)], { compression: 1 })],
    ['a transaction', 7, requestOf([record(5)], { transactionalId: 't' })],
  ])('the bytes stay the same for %s', async (_name, version, args) => {
    const [ours, theirs] = [Produce.protocol, stock].map((protocol) => protocol({ version })(args).request);
    expect(await bytesOf(ours)).toBe(await bytesOf(theirs));
  });

  // The room before a body fits both heads, only the first, or neither.
  test.each([0, 242, 243, 246, 247, 1000])('the heads stay the same with a client id of %i bytes', async (length) => {
    const sent = [Produce.protocol, stock].map(async (protocol) => {
      const { request } = protocol({ version: 7 })(requestOf([record(5000)]));
      return (await createRequest({ request, correlationId: 7, clientId: 'c'.repeat(length) })).buffer.toString('hex');
    });
    expect(await sent[0]).toBe(await sent[1]);
  });
});
