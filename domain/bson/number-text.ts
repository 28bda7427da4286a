import { BSON } from 'mongodb';
import { MINUS, POINT, ZERO } from './ascii';
import type { ByteSink } from './byte-sink';
import { int32At } from './layout';

export const DECIMAL_EXPONENT_BIAS = 6176;
/** The upper half of the one NaN that the text "NaN" stands for; its lower half is zero. */
export const NAN_HIGH_BITS = 0x7ff80000;

const MILLION = 1_000_000;
const TRIPLES = Buffer.from(Array.from({ length: 1000 }, (_, n) => `${n}`.padStart(3, '0') + ' ').join(''));
const TRIPLE_WORDS = Int32Array.from({ length: 1000 }, (_, n) => int32At(TRIPLES, n * 4));

// The `put` functions write into room that the caller has reserved, and may scribble a few bytes past their text.

export function putInt32(sink: ByteSink, value: number): void {
  if (value < 0) sink.bytes[sink.length++] = MINUS;
  putUint64(sink, 0, Math.abs(value));
}

export function putInt64(sink: ByteSink, high: number, low: number): void {
  if (high >= 0) return putUint64(sink, high, low >>> 0);
  sink.bytes[sink.length++] = MINUS;
  putUint64(sink, ~high + (low === 0 ? 1 : 0), -low >>> 0);
}

/** Works in base one million, where 2^32 is 4294 and 967296, so that every product is exact in a double. */
function putUint64(sink: ByteSink, high: number, low: number): void {
  if (high === 0 && low < MILLION) return putLeadingGroup(sink, low | 0);
  const units = high * 967_296 + low;
  const carry = Math.floor(units / MILLION);
  const millions = high * 4294 + carry;
  if (millions < MILLION) {
    putLeadingGroup(sink, millions | 0);
  } else {
    const top = Math.floor(millions / MILLION);
    putUint64(sink, 0, top);
    putGroup(sink, (millions - top * MILLION) | 0);
  }
  putGroup(sink, (units - carry * MILLION) | 0);
}

function putGroup(sink: ByteSink, group: number): void {
  const thousands = (group / 1000) | 0;
  putTriple(sink, thousands, 0);
  putTriple(sink, group - thousands * 1000, 0);
}

function putLeadingGroup(sink: ByteSink, group: number): void {
  const thousands = (group / 1000) | 0;
  const first = thousands > 0 ? thousands : group;
  putTriple(sink, first, first < 10 ? 2 : first < 100 ? 1 : 0);
  if (thousands > 0) putTriple(sink, group - thousands * 1000, 0);
}

function putTriple(sink: ByteSink, triple: number, skippedZeros: number): void {
  sink.view.setInt32(sink.length, TRIPLE_WORDS[triple]! >> (skippedZeros * 8), true);
  sink.length += 3 - skippedZeros;
}

/** Returns false for a NaN with a sign or a payload. */
export function putDouble(sink: ByteSink, source: DataView, at: number): boolean {
  const value = source.getFloat64(at, true);
  if (Object.is(value, -0)) sink.text('-0.0');
  else sink.text(Number.isInteger(value) ? value.toFixed(1) : String(value));
  return !Number.isNaN(value) || (source.getInt32(at, true) === 0 && source.getInt32(at + 4, true) === NAN_HIGH_BITS);
}

/** Returns false if the text would not parse to the same bytes. */
export function putDecimal(sink: ByteSink, source: Buffer, at: number): boolean {
  const top = int32At(source, at + 12);
  const scale = DECIMAL_EXPONENT_BIAS - ((top >>> 17) & 0x3fff);
  // With more than six decimal places, a small coefficient calls for scientific notation.
  const isPlain = (top & 0x1ffff) === 0 && int32At(source, at + 8) === 0 && scale >= 0 && scale <= 6;
  if (!isPlain) return putRareDecimal(sink, source.subarray(at, at + 16));

  if (top < 0) sink.bytes[sink.length++] = MINUS;
  const start = sink.length;
  putUint64(sink, int32At(source, at + 4) >>> 0, int32At(source, at) >>> 0);
  if (scale > 0) insertPoint(sink, start, scale);
  return true;
}

function insertPoint(sink: ByteSink, start: number, scale: number): void {
  const { bytes } = sink;
  let from = sink.length;
  let to = Math.max(from + 1, start + scale + 2);
  sink.length = to;
  for (let place = 0; place < scale; place++) bytes[--to] = from > start ? bytes[--from]! : ZERO;
  bytes[to - 1] = POINT;
  if (from === start) bytes[start] = ZERO;
}

function putRareDecimal(sink: ByteSink, bytes: Buffer): boolean {
  const text = new BSON.Decimal128(bytes).toString();
  sink.text(text);
  return libraryDecimal(text)?.equals(bytes) ?? false;
}

/** The bytes of a Decimal128, unless the text is no number or would need rounding. */
export function libraryDecimal(text: string): Buffer | undefined {
  try {
    return Buffer.from(BSON.Decimal128.fromString(text).bytes);
  } catch {
    return undefined;
  }
}
