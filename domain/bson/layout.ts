import { TidemarkError } from '../errors';

/** The element types of https://bsonspec.org/spec.html. */
export const BsonType = {
  double: 0x01,
  string: 0x02,
  document: 0x03,
  array: 0x04,
  binary: 0x05,
  undefined: 0x06,
  objectId: 0x07,
  boolean: 0x08,
  date: 0x09,
  null: 0x0a,
  regex: 0x0b,
  dbPointer: 0x0c,
  code: 0x0d,
  symbol: 0x0e,
  codeWithScope: 0x0f,
  int32: 0x10,
  timestamp: 0x11,
  int64: 0x12,
  decimal128: 0x13,
  maxKey: 0x7f,
  minKey: 0xff,
} as const;

export const BinarySubtype = { old: 0x02, uuid: 0x04 } as const;

/** A BSON element without its name. `bytes` is usually a view that keeps its whole document alive. */
export interface RawValue {
  type: number;
  bytes: Buffer;
}

/** The deepest document that MongoDB stores. */
export const MAX_STORED_DEPTH = 200;

export const TWO_TO_32 = 2 ** 32;

/** Where the value that starts at `at` ends, or -1 if its type is unknown or it does not fit before `limit`. */
export function valueEnd(bytes: Buffer, type: number, at: number, limit: number): number {
  const size = valueSize(bytes, type, at, limit);
  return size >= 0 && at + size <= limit ? at + size : -1;
}

function valueSize(bytes: Buffer, type: number, at: number, limit: number): number {
  switch (type) {
    case BsonType.string:
    case BsonType.code:
    case BsonType.symbol:
      return prefixedSize(bytes, at, 1, 4);
    case BsonType.objectId:
      return 12;
    case BsonType.date:
    case BsonType.double:
    case BsonType.int64:
    case BsonType.timestamp:
      return 8;
    case BsonType.int32:
      return 4;
    case BsonType.document:
    case BsonType.array:
    case BsonType.codeWithScope:
      return prefixedSize(bytes, at, 5, 0);
    case BsonType.decimal128:
      return 16;
    case BsonType.boolean:
      return 1;
    case BsonType.null:
    case BsonType.undefined:
    case BsonType.minKey:
    case BsonType.maxKey:
      return 0;
    case BsonType.binary:
      return prefixedSize(bytes, at, 0, 5);
    case BsonType.dbPointer:
      return prefixedSize(bytes, at, 1, 16);
    case BsonType.regex:
      return nextZero(bytes, nextZero(bytes, at, limit) + 1, limit) + 1 - at;
    default:
      return -1;
  }
}

function prefixedSize(bytes: Buffer, at: number, least: number, uncounted: number): number {
  const declared = int32At(bytes, at);
  return declared >= least ? declared + uncounted : -1;
}

/** Spares the argument checks of `readInt32LE`. Bytes past the end read as zero. */
export function int32At(bytes: Buffer, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}

/** The first zero byte from `at` on; a result at or past `limit` means there is none. */
export function nextZero(bytes: Buffer, at: number, limit: number): number {
  while (at < limit && bytes[at] !== 0) at++;
  return at;
}

/** Whether the bytes have the size that their type and length prefix declare. Contents are not inspected. */
export function isFramed(type: number, bytes: Buffer): boolean {
  if (valueEnd(bytes, type, 0, bytes.length) !== bytes.length) return false;
  return (type !== BsonType.document && type !== BsonType.array) || bytes[bytes.length - 1] === 0;
}

export function damagedBson(at: number): TidemarkError {
  return new TidemarkError('DAMAGED_DATA', `The BSON is damaged at byte ${at}: a type or a length is impossible.`);
}
