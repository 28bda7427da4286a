import { isUtf8 } from 'node:buffer';
import { BSON } from 'mongodb';
import { TidemarkError } from '../errors';
import { BsonType, damagedBson, int32At, isFramed, nextZero, type RawValue, TWO_TO_32, valueEnd } from './layout';

const NON_ASCII = /[\u0080-\uffff]/;

/** The first top-level field of that name. Like every reader here, it throws DAMAGED_DATA on broken framing. */
export function field(doc: Buffer, name: string): RawValue | undefined {
  const key = byteString(name);
  const at = findElement(doc, key, 4);
  return at < 0 ? undefined : valueAt(doc, at, at + key.length + 2);
}

/** Null for a document without `_id`, such as one of a view. */
export function idOf(doc: Buffer): RawValue {
  return field(doc, '_id') ?? rawValue(null);
}

/** The fields of a document or the items of an array, in stored order and with any duplicates. */
export function entries(doc: Buffer): Array<[name: string, value: RawValue]> {
  return mapElements(doc, (from, to, value) => [doc.toString('utf8', from, to), value]);
}

/** The bytes of each item of an array. */
export function items(array: Buffer): Buffer[] {
  return mapElements(array, (_from, _to, value) => value.bytes);
}

/** Gives each name as a range of `doc`, because decoding loses names that are not UTF-8. */
export function mapElements<T>(doc: Buffer, convert: (nameFrom: number, nameTo: number, value: RawValue) => T): T[] {
  const last = terminatorOf(doc);
  const results: T[] = [];
  for (let at = 4; at < last;) {
    const nameEnd = nextZero(doc, at + 1, last);
    const value = valueAt(doc, at, nameEnd + 1);
    results.push(convert(at + 1, nameEnd, value));
    at = nameEnd + 1 + value.bytes.length;
  }
  return results;
}

/** Builds a document, or an array if the names are `0`, `1` and so on. */
export function buildDocument(fields: Iterable<[string, RawValue]>): Buffer {
  const parts: Buffer[] = [];
  for (const [name, value] of fields) parts.push(elementHead(name, value.type), value.bytes);
  return frame(parts);
}

/** A copy in which the field is replaced where it stands, or else appended. */
export function withField(doc: Buffer, name: string, value: RawValue): Buffer {
  const key = byteString(name);
  const found = findElement(doc, key, 4);
  const last = doc.length - 1;
  const from = found < 0 ? last : found;
  const to = found < 0 ? last : elementEnd(doc, found, found + key.length + 2);
  return frame([doc.subarray(4, from), elementHead(name, value.type), value.bytes, doc.subarray(to, last)]);
}

/** Drops every top-level field with one of the names. Returns `doc` itself if it has none. */
export function withoutFields(doc: Buffer, names: readonly string[]): Buffer {
  for (const name of names) {
    const key = byteString(name);
    for (let at = findElement(doc, key, 4); at >= 0; at = findElement(doc, key, at)) {
      doc = frame([doc.subarray(4, at), doc.subarray(elementEnd(doc, at, at + key.length + 2), -1)]);
    }
  }
  return doc;
}

export function stringOf(value: RawValue | undefined): string | undefined {
  return value?.type === BsonType.string ? value.bytes.toString('utf8', 4, value.bytes.length - 1) : undefined;
}

/** Decodes a range, unless it is not UTF-8 and decoding would lose bytes. */
export function exactText(bytes: Buffer, from: number, to: number): string | undefined {
  const text = bytes.toString('utf8', from, to);
  return text.includes('\ufffd') && !isUtf8(bytes.subarray(from, to)) ? undefined : text;
}

/** Milliseconds since 1970. The result may lie outside the range of `Date`, and is rounded beyond 2^53. */
export function dateMsOf(value: RawValue | undefined): number | undefined {
  if (value?.type !== BsonType.date) return undefined;
  return int32At(value.bytes, 4) * TWO_TO_32 + (int32At(value.bytes, 0) >>> 0);
}

/** The bytes that the driver would send for a value; so `undefined` becomes null. */
export function rawValue(driverValue: unknown): RawValue {
  const doc = BSON.serialize({ v: driverValue }, { ignoreUndefined: false });
  const value = field(Buffer.from(doc.buffer, doc.byteOffset, doc.length), 'v');
  if (!value) throw new TidemarkError('BAD_INPUT', `A JavaScript ${typeof driverValue} has no BSON form.`);
  return value;
}

/** One character per UTF-8 byte, so that a name compares with stored keys without decoding them. */
function byteString(name: string): string {
  return NON_ASCII.test(name) ? Buffer.from(name).toString('latin1') : name;
}

function findElement(doc: Buffer, key: string, from: number): number {
  const last = terminatorOf(doc);
  for (let at = from; at < last;) {
    const nameEnd = nextZero(doc, at + 1, last);
    if (nameEnd - at - 1 === key.length) {
      let same = 0;
      while (same < key.length && doc[at + 1 + same] === key.charCodeAt(same)) same++;
      if (same === key.length) return at;
    }
    at = elementEnd(doc, at, nameEnd + 1);
  }
  return -1;
}

function terminatorOf(doc: Buffer): number {
  if (!isFramed(BsonType.document, doc)) throw damagedBson(0);
  return doc.length - 1;
}

function elementEnd(doc: Buffer, at: number, valueStart: number): number {
  const end = valueEnd(doc, doc[at]!, valueStart, doc.length - 1);
  if (end < 0) throw damagedBson(at);
  return end;
}

function valueAt(doc: Buffer, at: number, valueStart: number): RawValue {
  return { type: doc[at]!, bytes: doc.subarray(valueStart, elementEnd(doc, at, valueStart)) };
}

function elementHead(name: string, type: number): Buffer {
  if (name.includes('\0')) {
    throw new TidemarkError('BAD_INPUT', `The field name ${JSON.stringify(name)} must not contain a zero byte.`);
  }
  const head = Buffer.from(`\0${name}\0`);
  head[0] = type;
  return head;
}

function frame(parts: readonly Buffer[]): Buffer {
  const doc = Buffer.allocUnsafe(parts.reduce((size, part) => size + part.length, 5));
  let at = doc.writeInt32LE(doc.length);
  for (const part of parts) {
    doc.set(part, at);
    at += part.length;
  }
  doc[at] = 0;
  return doc;
}
