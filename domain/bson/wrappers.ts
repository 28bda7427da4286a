import type { ByteSink } from './byte-sink';
import { BinarySubtype, BsonType, type RawValue } from './layout';
import { entries, stringOf } from './raw';
import {
  append,
  fromBase64,
  readDecimal,
  readDouble,
  readInt32,
  readInt64,
  readIsoDate,
  readObjectId,
  readOpaqueDocument,
  readOpaqueValue,
  readUuid,
  type TextReader,
  writeSafeInteger,
} from './text-wrappers';

type BodyReader = (sink: ByteSink, body: RawValue) => number | undefined;

/** Wrappers around one string, the most frequent first. */
export const TEXT_WRAPPERS: ReadonlyMap<string, TextReader> = new Map([
  ['$numberInt', readInt32],
  ['$oid', readObjectId],
  ['$numberLong', readInt64],
  ['$numberDecimal', readDecimal],
  ['$numberDouble', readDouble],
  ['$date', readIsoDate],
  ['$uuid', readUuid],
  ['$bson', readOpaqueDocument],
  ['$bsonValue', readOpaqueValue],
]);

const BODY_WRAPPERS: ReadonlyMap<string, BodyReader> = new Map<string, BodyReader>([
  ['$date', readDate],
  ['$binary', readBinary],
  ['$timestamp', readTimestamp],
  ['$regularExpression', readRegex],
  ['$dbPointer', readDbPointer],
  ['$code', (sink, body) => append(sink, BsonType.code, bytesIf(BsonType.string, body))],
  ['$symbol', (sink, body) => append(sink, BsonType.symbol, bytesIf(BsonType.string, body))],
  ['$minKey', (_, body) => (integerOf(body) === 1 ? BsonType.minKey : undefined)],
  ['$maxKey', (_, body) => (integerOf(body) === 1 ? BsonType.maxKey : undefined)],
  ['$undefined', (_, body) => (bytesIf(BsonType.boolean, body)?.[0] === 1 ? BsonType.undefined : undefined)],
]);

/** Whether the key makes its object a value of another type. Query operators and the keys of a DBRef do not. */
export function isWrapperKey(name: string): boolean {
  return TEXT_WRAPPERS.has(name) || BODY_WRAPPERS.has(name) || name === '$scope';
}

/**
 * Given a wrapper that was parsed as if it were a document, appends the value it stands for and returns its type.
 * Returns undefined if the wrapper is malformed.
 */
export function unwrap(sink: ByteSink, wrapper: RawValue): number | undefined {
  const [only, ...others] = entries(wrapper.bytes);
  if (!only || others.length > 0) return readCodeWithScope(sink, wrapper);
  const [name, body] = only;
  const text = stringOf(body);
  const readText = TEXT_WRAPPERS.get(name);
  return readText && text !== undefined ? readText(sink, text) : BODY_WRAPPERS.get(name)?.(sink, body);
}

function readDate(sink: ByteSink, body: RawValue): number | undefined {
  if (body.type !== BsonType.int32) return append(sink, BsonType.date, bytesIf(BsonType.int64, body));
  writeSafeInteger(sink, body.bytes.readInt32LE());
  return BsonType.date;
}

function readBinary(sink: ByteSink, body: RawValue): number | undefined {
  const [base64, subtypeHex = ''] = pair(body, 'base64', 'subType').map(stringOf);
  const data = base64 === undefined ? undefined : fromBase64(base64);
  if (!data || !/^[0-9a-f]{1,2}$/i.test(subtypeHex)) return undefined;
  const subtype = parseInt(subtypeHex, 16);
  const repeatsLength = subtype === BinarySubtype.old;
  sink.int32(data.length + (repeatsLength ? 4 : 0));
  sink.byte(subtype);
  if (repeatsLength) sink.int32(data.length);
  return append(sink, BsonType.binary, data);
}

function readTimestamp(sink: ByteSink, body: RawValue): number | undefined {
  const [seconds = -1, increment = -1] = pair(body, 't', 'i').map(integerOf);
  if (seconds !== seconds >>> 0 || increment !== increment >>> 0) return undefined;
  sink.int32(increment);
  sink.int32(seconds);
  return BsonType.timestamp;
}

function readRegex(sink: ByteSink, body: RawValue): number | undefined {
  const [pattern, options] = pair(body, 'pattern', 'options').map(stringOf);
  if (pattern === undefined || options === undefined || (pattern + options).includes('\0')) return undefined;
  sink.text(`${pattern}\0${[...options].sort().join('')}\0`);
  return BsonType.regex;
}

function readDbPointer(sink: ByteSink, body: RawValue): number | undefined {
  const [collection, id] = pair(body, '$ref', '$id');
  if (collection?.type !== BsonType.string || id?.type !== BsonType.objectId) return undefined;
  sink.append(collection.bytes);
  return append(sink, BsonType.dbPointer, id.bytes);
}

function readCodeWithScope(sink: ByteSink, wrapper: RawValue): number | undefined {
  const [code, scope] = pair(wrapper, '$code', '$scope');
  if (code?.type !== BsonType.string || scope?.type !== BsonType.document) return undefined;
  sink.int32(4 + code.bytes.length + scope.bytes.length);
  sink.append(code.bytes);
  return append(sink, BsonType.codeWithScope, scope.bytes);
}

/** The two named fields, stored in either order, of a document that has no others. */
function pair(value: RawValue, first: string, second: string): Array<RawValue | undefined> {
  const fields = value.type === BsonType.document ? entries(value.bytes) : [];
  return fields.length === 2 ? [first, second].map((wanted) => fields.find(([name]) => name === wanted)?.[1]) : [];
}

function bytesIf(type: number, value: RawValue): Buffer | undefined {
  return value.type === type ? value.bytes : undefined;
}

function integerOf(value: RawValue | undefined): number | undefined {
  if (value?.type === BsonType.int32) return value.bytes.readInt32LE();
  return value?.type === BsonType.int64 ? Number(value.bytes.readBigInt64LE()) : undefined;
}
