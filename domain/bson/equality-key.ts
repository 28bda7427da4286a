import { BsonType, MAX_STORED_DEPTH, type RawValue } from './layout';
import { numberKey } from './number-key';
import { exactText, mapElements } from './raw';

/**
 * A string that two values share exactly when MongoDB holds them equal under the simple collation.
 * These keys are stored, so their format must never change.
 */
export function equalityKey(value: RawValue): string {
  return keyAt(value, 0);
}

function keyAt(value: RawValue, depth: number): string {
  const { type, bytes } = value;
  switch (type) {
    case BsonType.string:
    case BsonType.symbol:
      return stringKey(bytes, depth);
    case BsonType.objectId:
      return `o:${bytes.toString('hex')}`;
    case BsonType.int32:
    case BsonType.int64:
    case BsonType.double:
    case BsonType.decimal128:
      return `n:${numberKey(value)}`;
    case BsonType.binary:
      return `b:${bytes.toString('hex', 4, 5)}:${bytes.toString('hex', 5)}`;
    case BsonType.date:
      return `d:${bytes.readBigInt64LE()}`;
    case BsonType.timestamp:
      return `t:${bytes.readUInt32LE(4)}:${bytes.readUInt32LE(0)}`;
    case BsonType.boolean:
      return bytes[0] === 0 ? 'false' : 'true';
    case BsonType.null:
      return 'null';
    case BsonType.document:
    case BsonType.array:
      return depth > MAX_STORED_DEPTH ? bytesKey(type, bytes) : containerKey(value, depth + 1);
    default:
      return bytesKey(type, bytes);
  }
}

/** Inside a container a string is quoted, or its commas and braces could imitate further fields. */
function stringKey(bytes: Buffer, depth: number): string {
  const text = exactText(bytes, 4, bytes.length - 1);
  if (text === undefined) return bytesKey(BsonType.string, bytes);
  return `s:${depth === 0 ? text : JSON.stringify(text)}`;
}

function containerKey({ type, bytes }: RawValue, depth: number): string {
  if (type === BsonType.array) return `[${mapElements(bytes, (_from, _to, item) => keyAt(item, depth)).join(',')}]`;
  const fields = mapElements(bytes, (from, to, item) => {
    const name = exactText(bytes, from, to);
    return `${name === undefined ? bytes.toString('hex', from, to) : JSON.stringify(name)}:${keyAt(item, depth)}`;
  });
  return `{${fields.join(',')}}`;
}

function bytesKey(type: number, bytes: Buffer): string {
  return `x:${type.toString(16).padStart(2, '0')}:${bytes.toString('hex')}`;
}
