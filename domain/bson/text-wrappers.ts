import { isUuid } from '../uuid';
import type { ByteSink } from './byte-sink';
import { BsonType, isFramed, TWO_TO_32 } from './layout';
import { DECIMAL_EXPONENT_BIAS, libraryDecimal, NAN_HIGH_BITS } from './number-text';

/** Appends the value that the text stands for and returns its type, or returns undefined if the text is wrong. */
export type TextReader = (sink: ByteSink, text: string) => number | undefined;

const INTEGER = /^-?\d{1,19}$/;
const DOUBLE = /^-?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/;
const PLAIN_DECIMAL = /^-?\d+(\.\d+)?$/;
const OBJECT_ID = /^[0-9a-f]{24}$/i;
const ISO_DATE = /^(\d{4}-\d\d-(\d\d))T\d\d:\d\d(:\d\d(\.\d{1,3}0*)?)?(Z|[+-]\d\d:?\d\d)$/;
/** Any integer of this many digits is exact as a double. */
const SAFE_DIGITS = 15;

export const readInt32: TextReader = (sink, text) => {
  const value = Number(text);
  if (!INTEGER.test(text) || value !== (value | 0)) return undefined;
  sink.int32(value);
  return BsonType.int32;
};

export const readInt64: TextReader = (sink, text) => {
  if (!INTEGER.test(text)) return undefined;
  if (text.length <= SAFE_DIGITS) {
    writeSafeInteger(sink, Number(text));
    return BsonType.int64;
  }
  const value = BigInt(text);
  if (value !== BigInt.asIntN(64, value)) return undefined;
  sink.reserve(8);
  sink.view.setBigInt64(sink.length, value, true);
  sink.length += 8;
  return BsonType.int64;
};

export const readDouble: TextReader = (sink, text) => {
  const value = Number(text);
  if (text === 'NaN') {
    // The engine is free to store any of the NaNs.
    sink.int32(0);
    sink.int32(NAN_HIGH_BITS);
  } else if (Number.isFinite(value) ? DOUBLE.test(text) : text === 'Infinity' || text === '-Infinity') {
    sink.double(value);
  } else {
    return undefined;
  }
  return BsonType.double;
};

export const readDecimal: TextReader = (sink, text) => {
  if (text.length > SAFE_DIGITS || !PLAIN_DECIMAL.test(text)) {
    return append(sink, BsonType.decimal128, libraryDecimal(text));
  }
  const point = text.indexOf('.');
  const scale = point < 0 ? 0 : text.length - point - 1;
  writeSafeInteger(sink, Math.abs(Number(text.replace('.', ''))));
  sink.int32(0);
  sink.int32((text.startsWith('-') ? 1 << 31 : 0) | ((DECIMAL_EXPONENT_BIAS - scale) << 17));
  return BsonType.decimal128;
};

export const readObjectId: TextReader = (sink, text) => {
  if (!OBJECT_ID.test(text)) return undefined;
  sink.reserve(12);
  sink.length += sink.bytes.write(text, sink.length, 'hex');
  return BsonType.objectId;
};

export const readUuid: TextReader = (sink, text) => {
  if (!isUuid(text)) return undefined;
  sink.int32(16);
  return append(sink, BsonType.binary, Buffer.from(`04${text.replaceAll('-', '')}`, 'hex'));
};

export const readIsoDate: TextReader = (sink, text) => {
  const [, date, day] = ISO_DATE.exec(text) ?? [];
  const ms = Date.parse(text);
  // `Date.parse` rolls 30 February over into March.
  if (date === undefined || Number.isNaN(ms) || new Date(date).getUTCDate() !== Number(day)) return undefined;
  writeSafeInteger(sink, ms);
  return BsonType.date;
};

export const readOpaqueDocument: TextReader = (sink, text) => appendFramed(sink, BsonType.document, fromBase64(text));

export const readOpaqueValue: TextReader = (sink, text) => {
  const bytes = fromBase64(text);
  return appendFramed(sink, bytes?.[0] ?? 0, bytes?.subarray(1));
};

/** Node's decoder skips what it does not understand, so the result is checked by encoding it again. */
export function fromBase64(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? bytes : undefined;
}

export function writeSafeInteger(sink: ByteSink, value: number): void {
  sink.int32(value | 0);
  sink.int32(Math.floor(value / TWO_TO_32));
}

export function append(sink: ByteSink, type: number, bytes: Buffer | undefined): number | undefined {
  if (!bytes) return undefined;
  sink.append(bytes);
  return type;
}

function appendFramed(sink: ByteSink, type: number, bytes: Buffer | undefined): number | undefined {
  return bytes && isFramed(type, bytes) ? append(sink, type, bytes) : undefined;
}
