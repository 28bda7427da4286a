import fc from 'fast-check';
import { BSON } from 'mongodb';
import { BsonType, buildDocument, rawValue } from '../../../domain/bson';

export const RUNS = { seed: 20231218, numRuns: 500 };

export const hex = (type, digits) => ({ type, bytes: Buffer.from(digits, 'hex') });
export const documentOf = (fields) => ({ type: BsonType.document, bytes: buildDocument(fields) });
const arrayOf = (items) => ({
  type: BsonType.array,
  bytes: buildDocument(items.map((item, index) => [String(index), item])),
});
export const decimal = (text) => rawValue(BSON.Decimal128.fromString(text));
export const double = (value) => rawValue(new BSON.Double(value));
export const date = (ms) => ({ type: BsonType.date, bytes: rawValue(ms).bytes });
export const nested = (depth) => (depth === 0 ? rawValue(1) : documentOf([['a', nested(depth - 1)]]));
export const refusal = (code) => expect.objectContaining({ name: 'TidemarkError', code });

const int32 = (value) => Buffer.from(Int32Array.of(value).buffer);
const bytes = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength }).map((b) => Buffer.from(b));
const typed = (type, source) => source.map((content) => ({ type, bytes: content }));
const stringBytes = bytes(0, 9).map((b) => Buffer.concat([int32(b.length + 1), b, Buffer.of(0)]));
const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }), fc.string({ unit: 'binary-ascii', size: 'medium' }));
const cString = text.map((s) => s.replaceAll('\0', ''));
const int64 = fc.oneof(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.maxSafeInteger().map(BigInt));
const upToDigits = (most) =>
  fc.integer({ min: 1, max: most }).chain((n) => fc.bigInt(1n - 10n ** BigInt(n), 10n ** BigInt(n) - 1n));

const ordinaryScalar = fc.oneof(
  fc.oneof(text, fc.integer(), int64, upToDigits(18), fc.boolean(), fc.date({ noInvalidDate: true })).map(rawValue),
  fc.constantFrom(null, new BSON.MinKey(), new BSON.MaxKey()).map(rawValue),
  fc.double({ noNaN: true }).map(double),
  fc.tuple(upToDigits(34), fc.integer({ min: -9, max: 2 })).map(([digits, power]) => decimal(`${digits}E${power}`)),
  typed(BsonType.objectId, bytes(12)),
  typed(BsonType.timestamp, bytes(8)),
  fc.tuple(bytes(0, 20), fc.constantFrom(0, 5, 0x80)).map(([data, kind]) => rawValue(new BSON.Binary(data, kind))),
  fc
    .tuple(cString, fc.constantFrom('', 'i', 'msx'))
    .map(([source, flags]) => rawValue(new BSON.BSONRegExp(source, flags))),
  text.map((source) => rawValue(new BSON.Code(source))),
);

const oddScalar = fc.oneof(
  ...[BsonType.string, BsonType.symbol, BsonType.code].map((type) => typed(type, stringBytes)),
  ...[BsonType.double, BsonType.date].map((type) => typed(type, bytes(8))),
  typed(BsonType.decimal128, bytes(16)),
  typed(BsonType.boolean, bytes(1)),
  bytes(6).map((payload) => hex(BsonType.double, `${payload.toString('hex')}f8ff`)),
  bytes(1, 18).map((b) => ({ type: BsonType.binary, bytes: Buffer.concat([int32(b.length - 1), b]) })),
  fc.tuple(cString, cString).map((parts) => ({ type: BsonType.regex, bytes: Buffer.from(`${parts.join('\0')}\0`) })),
  fc.constant(hex(BsonType.undefined, '')),
);

function valuesOf(scalar, fieldsOf, ...others) {
  return fc.letrec((tie) => ({
    document: fieldsOf(tie('value')).map(documentOf),
    value: fc.oneof(
      { maxDepth: 3 },
      { arbitrary: scalar, weight: 6 },
      tie('document'),
      fc.array(tie('value'), { maxLength: 12 }).map(arrayOf),
      ...others.map((other) => other(tie)),
    ),
  }));
}

/** What the driver's own Extended JSON can express. */
export const ordinary = valuesOf(ordinaryScalar, (value) =>
  fc.uniqueArray(
    fc.tuple(
      cString.map((name) => `k${name}`),
      value,
    ),
    { maxLength: 6, selector: ([name]) => name },
  ),
);

const oddName = fc.constantFrom(
  '',
  '1',
  '2',
  '$ref',
  '$id',
  '$oid',
  '$date',
  '$bson',
  '$bsonValue',
  '$scope',
  '$regex',
);

/** Anything well framed, with oddities rare enough that many documents have just one. */
export const anything = valuesOf(
  fc.oneof({ arbitrary: ordinaryScalar, weight: 5 }, oddScalar),
  (value) => fc.array(fc.tuple(fc.oneof({ arbitrary: cString, weight: 5 }, oddName), value), { maxLength: 5 }),
  (tie) => tie('document').map((doc) => ({ ...doc, type: BsonType.array })),
);

/** Overwrites a few bytes, sparing `margin` of them at each end. */
export function mutated(source, replacement, margin = 0) {
  const edits = fc.array(fc.tuple(fc.nat(), replacement), { minLength: 1, maxLength: 3 });
  return fc.tuple(source, edits).map(([original, changes]) => {
    const copy = Buffer.from(original);
    const span = copy.length - 2 * margin;
    if (span > 0) for (const [at, byte] of changes) copy[margin + (at % span)] = byte;
    return copy;
  });
}
