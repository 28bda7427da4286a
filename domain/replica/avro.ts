import { Type } from 'avsc';
import { messageOf, TidemarkError } from '../errors';
import { AVRO_SCHEMAS, type AvroRecords, type AvroSchema, type RecordSchema } from './avro-records';

export { AVRO_SCHEMAS, type AvroRecords, type TransportObject } from './avro-records';

/** The longest number, or a string's length together with the branch of its union. */
const NUMBER_ROOM = 10;
const MAX_BYTES_PER_CHARACTER = 3;

interface Cursor {
  readonly bytes: Buffer;
  at: number;
}

/** avsc trusts the declared length of an array and copies `bytes`, so it is given only the scalars to read. */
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
  return bytes.subarray(0, type.encode(value, bytes));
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

function codecOf(name: keyof AvroRecords): { type: Type; layout: Layout } {
  const schema = AVRO_SCHEMAS[name];
  const codec = codecs.get(name) ?? { type: Type.forSchema(schema), layout: layoutOf(schema) };
  codecs.set(name, codec);
  return codec;
}

function layoutOf(schema: AvroSchema): Layout {
  if (schema === 'bytes') return bytesLayout();
  if (typeof schema === 'string' || Array.isArray(schema) || schema.type === 'enum') return scalarLayout(schema);
  return schema.type === 'array' ? arrayLayout(layoutOf(schema.items)) : recordLayout(schema);
}

function scalarLayout(schema: AvroSchema): Layout {
  const type = Type.forSchema(schema);
  return {
    read(cursor) {
      const { value, offset } = type.decode(cursor.bytes, cursor.at) as { value: unknown; offset: number };
      if (offset < 0) throw new Error('it ends too soon');
      if (schema === 'int' && !type.isValid(value)) throw new Error('an int is out of range');
      cursor.at = offset;
      return value;
    },
    room: (value) => NUMBER_ROOM + (typeof value === 'string' ? value.length * MAX_BYTES_PER_CHARACTER : 0),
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
