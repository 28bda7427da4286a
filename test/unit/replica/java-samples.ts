import fc from 'fast-check';

const TEXT = 'Ключ 😀 \0 \u007f\u0080\u07ff\u0800\uffff \ud800';
const BEYOND_DOUBLES = 2n ** 53n + 1n;

export const container = (key, version, updAttrs = [], data = null) => ({
  key,
  entryType: 'orders',
  version,
  operType: 'CREATE',
  updAttrs,
  data,
});
export const loadResult = (code, ...dataContainers) => ({ code, dataContainers });
export const part = (data, responseTimestampMs) => ({
  responseId: BEYOND_DOUBLES,
  requestId: 'request',
  responseTimestampMs,
  partTotal: 3,
  partCurrent: 2,
  partHash: 'of the part',
  entryType: 'orders',
  zoneId: 'zone',
  data,
  hash: 'of the whole',
});

const longKeys = ['k'.repeat(65_535), 'я'.repeat(32_768), 'k'.repeat(70_000)];

/** What java-peer.java builds too: the name of the sample, its class and its value. */
export const SAMPLES = [
  ['estimate', 'EstimateResult', { estimateCode: 'PS_ADAPTIVE_READY', size: 2 ** 31 - 1 }],
  ['no-estimate', 'EstimateResult', { estimateCode: 'PS_DEFAULT', size: null }],
  ['empty', 'LoadResult', loadResult('OK')],
  ['nulls', 'LoadResult', loadResult('ERROR', container('k', null))],
  ['text', 'LoadResult', loadResult('DEFERRED', container(TEXT, BEYOND_DOUBLES, ['', 'я'], Buffer.alloc(0)))],
  ['long-keys', 'LoadResult', loadResult('OK', ...longKeys.map((key) => container(key, -(2n ** 63n))))],
  ['init', 'InitBatchResult', part(Buffer.of(0, 255), 1_700_000_000_123)],
  ['quality', 'QualityBatchResult', part(Buffer.alloc(0), -1)],
  ['sample', 'SampleResult', part(['a', TEXT], 0)],
];

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const unit = fc.oneof(fc.nat(0x7f), fc.nat(0xffff)).map((code) => String.fromCharCode(code));
// Texts that repeat tempt a wrong back-reference. None is empty, since Java reads all of those as one object.
const text = fc.oneof(fc.string({ unit, minLength: 1 }), fc.constantFrom('orders', 'CREATE'));
const long = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 2n));
const bytes = fc.uint8Array().map((array) => Buffer.from(array));
const anyContainer = record({
  key: text,
  entryType: text,
  version: fc.option(long),
  operType: fc.constantFrom('CREATE', 'UPDATE', 'DELETE'),
  updAttrs: fc.array(text, { maxLength: 3 }),
  data: fc.option(bytes),
});
const anyPart = (data) =>
  record({
    ...Object.fromEntries(['requestId', 'partHash', 'entryType', 'zoneId', 'hash'].map((name) => [name, text])),
    responseId: long,
    responseTimestampMs: fc.integer({ min: -8e15, max: 8e15 }),
    partTotal: fc.integer(),
    partCurrent: fc.integer(),
    data,
  });

/** A class and a value of it. */
export const anyObject = fc.oneof(
  ...Object.entries({
    EstimateResult: record({
      estimateCode: fc.constantFrom('PS_DEFAULT', 'PS_ADAPTIVE_READY', 'PS_ADAPTIVE_PENDING'),
      size: fc.option(fc.integer()),
    }),
    LoadResult: record({ code: fc.constantFrom('OK', 'ERROR', 'DEFERRED'), dataContainers: fc.array(anyContainer) }),
    InitBatchResult: anyPart(bytes),
    QualityBatchResult: anyPart(bytes),
    SampleResult: anyPart(fc.array(text)),
  }).map(([name, value]) => fc.tuple(fc.constant(name), value)),
);
