import { Type } from 'avsc';
import { exactText } from '../bson/raw';
import { messageOf, TidemarkError } from '../errors';
import { AVRO_SCHEMAS, type AvroRecords, type AvroSchema, type RecordSchema } from './avro-records';

export { AVRO_SCHEMAS, type AvroRecords, type TransportObject } from './avro-records';

/** The longest number. */
const NUMBER_ROOM = 10;
const MAX_BYTES_PER_CHARACTER = 3;

interface Cursor {
  readonly bytes: Buffer;
  at: number;
}

/** avsc trusts the declared length of an array, copies `bytes` and mends broken UTF-8, so it reads only the numbers. */
interface Layout {
  read(cursor: Cursor): unknown;
  /** No less than the value takes when encoded. */
  room(value: unknown): number;
}

const codecs = new Map<keyof AvroRecords, { type: Type; layout: Layout }>();

/** Plain Avro binary, without a header or a schema id. */
export function toAvro<K extends keyof AvroRecords>(name: K, value: AvroRecords[K]): Buffer {
  const { type, layout } = codecOf(name);
  const bytes = Buffer.allocUnsafe(layout.room(value));
  return bytes.subarray(0, type.encode(wellFormed(value), bytes));
}

/** Throws DAMAGED_DATA unless the bytes are exactly one such record. The data of its objects are views of `bytes`. */
export function fromAvro<K extends keyof AvroRecords>(name: K, bytes: Buffer): AvroRecords[K] {
  const { layout } = codecOf(name);
  const cursor = { bytes, at: 0 };
  try {
    const value = layout.read(cursor);
    if (cursor.at < bytes.length) throw new Error('more bytes follow its end');
    return value as AvroRecords[K];
  } catch (cause) {
    const problem = `The Avro ${name} is damaged near byte ${cursor.at}: ${messageOf(cause)}.`;
    throw new TidemarkError('DAMAGED_DATA', `${problem} Send plain Avro binary, without a header.`, { cause });
  }
}

/** avsc would write half an emoji, as left by cutting a message short, in bytes that are not UTF-8. */
function wellFormed(value: unknown): unknown {
  if (typeof value === 'string') return value.replace(/\p{Cs}/gu, '\ufffd');
  if (Array.isArray(value)) return value.map(wellFormed);
  if (typeof value !== 'object' || value === null || Buffer.isBuffer(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, wellFormed(inner)]));
}

function codecOf(name: keyof AvroRecords): { type: Type; layout: Layout } {
  const schema = AVRO_SCHEMAS[name];
  const codec = codecs.get(name) ?? { type: Type.forSchema(schema), layout: layoutOf(schema) };
  codecs.set(name, codec);
  return codec;
}

function layoutOf(schema: AvroSchema): Layout {
  if (schema === 'bytes') return bytesLayout();
  if (schema === 'string') return stringLayout();
  if (Array.isArray(schema)) return optionalLayout(layoutOf(schema[1]));
  if (typeof schema === 'string' || schema.type === 'enum') return scalarLayout(schema);
  return schema.type === 'array' ? arrayLayout(layoutOf(schema.items)) : recordLayout(schema);
}

function scalarLayout(schema: AvroSchema): Layout {
  const type = Type.forSchema(schema);
  return {
    read(cursor) {
      const first = cursor.bytes[cursor.at]!;
      const decoded: { value: unknown; offset: number } = type.decode(cursor.bytes, cursor.at);
      const { value, offset } = decoded;
      if (offset < 0) throw new Error('it ends too soon');
      if (schema === 'boolean' && first > 1) throw new Error('a boolean is neither 0 nor 1');
      // The lowest bit is the sign, which avsc rounds away below -(2^52).
      if (typeof value === 'number' && (!type.isValid(value) || (first % 2 === 1) !== value < 0)) {
        throw new Error('a number is out of range');
      }
      cursor.at = offset;
      return value;
    },
    room: () => NUMBER_ROOM,
  };
}

function stringLayout(): Layout {
  const bytes = bytesLayout();
  return {
    read(cursor) {
      const encoded = bytes.read(cursor) as Buffer;
      const text = exactText(encoded, 0, encoded.length);
      if (text === undefined) throw new Error('a string is not in UTF-8');
      return text;
    },
    room: (text) => NUMBER_ROOM + (text as string).length * MAX_BYTES_PER_CHARACTER,
  };
}

function optionalLayout(present: Layout): Layout {
  const long = scalarLayout('long');
  return {
    read(cursor) {
      const branch = long.read(cursor) as number;
      if (branch !== 0 && branch !== 1) throw new Error(`a union has no branch ${branch}`);
      return branch === 0 ? null : present.read(cursor);
    },
    room: (value) => NUMBER_ROOM + (value === null ? 0 : present.room(value)),
  };
}

function bytesLayout(): Layout {
  const long = scalarLayout('long');
  return {
    read(cursor) {
      const length = possibleLength(cursor, long.read(cursor) as number);
      cursor.at += length;
      return cursor.bytes.subarray(cursor.at - length, cursor.at);
    },
    room: (value) => NUMBER_ROOM + (value as Buffer).length,
  };
}

function arrayLayout(item: Layout): Layout {
  const long = scalarLayout('long');
  return {
    read(cursor) {
      const items: unknown[] = [];
      for (let count; (count = long.read(cursor) as number) !== 0;) {
        // A negative count is followed by the size of its block.
        if (count < 0) long.read(cursor);
        for (let left = possibleLength(cursor, Math.abs(count)); left > 0; left--) items.push(item.read(cursor));
      }
      return items;
    },
    room: (items) => (items as unknown[]).reduce<number>((room, value) => room + item.room(value), 2 * NUMBER_ROOM),
  };
}

function recordLayout(schema: RecordSchema): Layout {
  const fields = schema.fields.map(({ name, type }) => ({ name, layout: layoutOf(type) }));
  return {
    read(cursor) {
      const record: Record<string, unknown> = {};
      for (const { name, layout } of fields) record[name] = layout.read(cursor);
      return record;
    },
    room(record) {
      let room = 0;
      for (const { name, layout } of fields) room += layout.room((record as Record<string, unknown>)[name]);
      return room;
    },
  };
}

function possibleLength({ bytes, at }: Cursor, length: number): number {
  if (length < 0 || length > bytes.length - at) throw new Error(`a length of ${length} is impossible`);
  return length;
}
