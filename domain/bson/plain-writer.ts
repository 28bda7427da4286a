import { BSON } from 'mongodb';
import { ByteSink } from './byte-sink';
import { BsonType, MAX_STORED_DEPTH } from './layout';

const MAX_DOCUMENT_BYTES = 16 * 1024 * 1024;
const SCRATCH_BYTES = 256 * 1024;

let spare: ByteSink | undefined;

export type Put = (name: string, value: unknown) => void;

/**
 * Gives the bytes of `BSON.serialize`, several times faster for what JSON can hold. The documents share one buffer.
 * With `fieldsOf`, an item's document need not be built first. Throws a RangeError for one that is too large or too deep for MongoDB.
 */
export function serializeAll<T extends object>(
  items: T[],
  fieldsOf: (item: T, put: Put) => void = ownFields,
): Buffer[] {
  const sink = spare ?? new ByteSink(SCRATCH_BYTES);
  [spare, sink.length] = [undefined, 0];
  const put: Put = (name, value) => writeElement(sink, name, value, 0);
  const ends = items.map((item) => {
    const start = sink.length;
    sink.int32(0);
    fieldsOf(item, put);
    close(sink, start);
    if (sink.length - start > MAX_DOCUMENT_BYTES) throw new RangeError('the document is larger than 16 MiB');
    return sink.length;
  });
  if (sink.bytes.length === SCRATCH_BYTES) spare = sink;
  const bytes = spare === sink ? Buffer.from(sink.since(0)) : sink.bytes;
  return ends.map((end, i) => bytes.subarray(ends[i - 1] ?? 0, end));
}

function ownFields(document: object, put: Put): void {
  for (const name in document) put(name, (document as Record<string, unknown>)[name]);
}

function writeContainer(sink: ByteSink, container: object, depth: number): void {
  if (depth > MAX_STORED_DEPTH) throw new RangeError(`the document is nested more than ${MAX_STORED_DEPTH} deep`);
  const start = sink.length;
  sink.int32(0);
  if (Array.isArray(container)) {
    for (let i = 0; i < container.length; i++) writeElement(sink, String(i), container[i] ?? null, depth);
  } else {
    for (const name in container) writeElement(sink, name, (container as Record<string, unknown>)[name], depth);
  }
  close(sink, start);
}

function close(sink: ByteSink, start: number): void {
  sink.byte(0);
  sink.view.setInt32(start, sink.length - start, true);
}

function writeElement(sink: ByteSink, name: string, value: unknown, depth: number): void {
  if (value === undefined) return;
  const type = plainTypeOf(value);
  if (type === undefined || !writeHead(sink, type, name)) {
    sink.append(BSON.serialize({ [name]: value }).subarray(4, -1));
  } else if (typeof value === 'string') {
    const start = sink.length;
    sink.int32(0);
    sink.text(value);
    sink.byte(0);
    sink.view.setInt32(start, sink.length - start - 4, true);
  } else if (typeof value === 'number') sink.int32(value);
  else if (typeof value === 'boolean') sink.byte(Number(value));
  else if (value instanceof Date) writeDate(sink, value);
  else if (value !== null) writeContainer(sink, value, depth + 1);
}

/** Undefined for all that is left to the driver. */
function plainTypeOf(value: unknown): number | undefined {
  if (typeof value === 'string') return BsonType.string;
  if (typeof value === 'boolean') return BsonType.boolean;
  if (typeof value === 'number') return Object.is(value | 0, value) ? BsonType.int32 : undefined;
  if (value === null) return BsonType.null;
  if (Array.isArray(value)) return BsonType.array;
  if (value instanceof Date) return BsonType.date;
  const plain = Object.getPrototypeOf(value) === Object.prototype && !('toBSON' in (value as object));
  return plain ? BsonType.document : undefined;
}

/** Writes nothing, and says so, unless the name is ASCII without a NUL. */
function writeHead(sink: ByteSink, type: number, name: string): boolean {
  sink.reserve(name.length + 2);
  const { bytes } = sink;
  let at = sink.length;
  bytes[at++] = type;
  for (let i = 0; i < name.length; i++) {
    const code = name.charCodeAt(i);
    if (code === 0 || code > 0x7f) return false;
    bytes[at++] = code;
  }
  bytes[at++] = 0;
  sink.length = at;
  return true;
}

function writeDate(sink: ByteSink, date: Date): void {
  sink.reserve(8);
  sink.length = sink.bytes.writeBigInt64LE(BigInt(date.getTime() || 0), sink.length);
}
