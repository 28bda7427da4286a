import { BSON } from 'mongodb';
import { TidemarkError } from '../errors';
import { jsonOf } from './json-writer';
import { BinarySubtype, BsonType, type RawValue } from './layout';
import { buildDocument, dateMsOf, entries, exactText, rawValue } from './raw';

const INEXACT = Symbol('inexact');

const ID_TYPES: ReadonlySet<number> = new Set([
  BsonType.double,
  BsonType.string,
  BsonType.document,
  BsonType.binary,
  BsonType.objectId,
  BsonType.boolean,
  BsonType.date,
  BsonType.int32,
  BsonType.timestamp,
  BsonType.int64,
  BsonType.decimal128,
]);

/** BSON dates reach further than JavaScript's, and the driver serializes whatever `getTime` returns. */
class DistantDate extends Date {
  constructor(private readonly ms: number) {
    super(NaN);
  }

  override getTime(): number {
    return this.ms;
  }
}

/**
 * A value for queries, which the driver serializes to the same bytes. Throws BAD_INPUT where there is none, since a
 * near miss would match another document: broken UTF-8, duplicate keys, undefined, a date that no double holds.
 */
export function toDriverValue(value: RawValue): unknown {
  const exact = exactValue(value);
  if (exact !== INEXACT) return exact;
  throw new TidemarkError('BAD_INPUT', `The MongoDB driver cannot send ${jsonOf(value).slice(0, 200)} unchanged.`);
}

/** Whether `{ $in: [toDriverValue(value)] }` is sure to match this value, and neither a pattern nor a missing field. */
export function isUsableId(value: RawValue | undefined): value is RawValue {
  if (value === undefined || !ID_TYPES.has(value.type) || isNotANumber(value)) return false;
  return exactValue(value) !== INEXACT && !hasDollarKey(value);
}

function isNotANumber({ type, bytes }: RawValue): boolean {
  if (type === BsonType.double) return Number.isNaN(bytes.readDoubleLE());
  return type === BsonType.decimal128 && (bytes[15]! & 0x7c) === 0x7c;
}

function hasDollarKey({ type, bytes }: RawValue): boolean {
  if (type !== BsonType.document && type !== BsonType.array) return false;
  return entries(bytes).some(([name, value]) => name.startsWith('$') || hasDollarKey(value));
}

function exactValue(value: RawValue): unknown {
  const { type, bytes } = value;
  if (type === BsonType.string) return exactText(bytes, 4, bytes.length - 1) ?? INEXACT;
  if (type === BsonType.objectId || type === BsonType.int32 || type === BsonType.int64) return nearestValue(value);
  try {
    const nearest = nearestValue(value);
    const sent = rawValue(nearest);
    return sent.type === type && sent.bytes.equals(bytes) ? nearest : INEXACT;
  } catch {
    // The library refuses some bytes that the server stores, such as a malformed vector.
    return INEXACT;
  }
}

function nearestValue(value: RawValue): unknown {
  const { type, bytes } = value;
  switch (type) {
    case BsonType.objectId:
      return new BSON.ObjectId(bytes);
    case BsonType.int32:
      return bytes.readInt32LE();
    case BsonType.int64:
      return new BSON.Long(bytes.readInt32LE(0), bytes.readInt32LE(4));
    case BsonType.document:
      return new Map(entries(bytes).map(([name, item]) => [name, nearestValue(item)]));
    case BsonType.array:
      return entries(bytes).map(([, item]) => nearestValue(item));
    case BsonType.binary:
      return new BSON.Binary(Buffer.from(bytes.subarray(bytes[4] === BinarySubtype.old ? 9 : 5)), bytes[4]);
    case BsonType.date: {
      const ms = dateMsOf(value)!;
      const date = new Date(ms);
      return Number.isNaN(date.getTime()) ? new DistantDate(ms) : date;
    }
    default:
      return BSON.deserialize(buildDocument([['v', value]]), { promoteValues: false, bsonRegExp: true }).v;
  }
}
