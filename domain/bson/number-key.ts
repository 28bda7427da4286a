import { BsonType, type RawValue } from './layout';
import { DECIMAL_EXPONENT_BIAS } from './number-text';

const DECIMAL_DIGITS = 34;
const DECIMAL_LIMIT = 10n ** BigInt(DECIMAL_DIGITS);
/** Every Int64 is spelt out in full; beyond this many padding zeros, an exponent is shorter. */
const MAX_PADDING = 20;

/** One spelling for each numeric value, whichever of the four number types holds it. */
export function numberKey({ type, bytes }: RawValue): string {
  if (type === BsonType.int32) return String(bytes.readInt32LE());
  if (type === BsonType.int64) return String(bytes.readBigInt64LE());
  return type === BsonType.double ? doubleKey(bytes.readDoubleLE()) : decimalKey(bytes);
}

function doubleKey(value: number): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value);
  let whole = Math.abs(value);
  let doublings = 0;
  for (; !Number.isInteger(whole); doublings++) whole *= 2;
  // Halving is multiplying by five and moving the point, so this is the double's exact value.
  return spell(value < 0, BigInt(whole) * 5n ** BigInt(doublings), -doublings);
}

function decimalKey(bytes: Buffer): string {
  const top = bytes.readInt32LE(12);
  const combination = (top >>> 26) & 0x1f;
  if (combination === 0x1f) return 'NaN';
  if (combination === 0x1e) return top < 0 ? '-Infinity' : 'Infinity';
  const coefficient = (BigInt.asUintN(49, bytes.readBigUInt64LE(8)) << 64n) | bytes.readBigUInt64LE(0);
  // IEEE 754 reads a coefficient of more than 34 digits as zero; the second encoding holds only such.
  if (combination >= 0x18 || coefficient >= DECIMAL_LIMIT) return '0';
  return spell(top < 0, coefficient, ((top >>> 17) & 0x3fff) - DECIMAL_EXPONENT_BIAS);
}

function spell(negative: boolean, coefficient: bigint, exponent: number): string {
  if (coefficient === 0n) return '0';
  const padded = String(coefficient);
  const digits = padded.replace(/0+$/, '');
  return (negative ? '-' : '') + placePoint(digits, exponent + padded.length - digits.length);
}

function placePoint(digits: string, exponent: number): string {
  const wholeDigits = digits.length + exponent;
  if (exponent > MAX_PADDING || wholeDigits < -MAX_PADDING) return `${digits}e${exponent}`;
  if (exponent >= 0) return digits + '0'.repeat(exponent);
  if (wholeDigits <= 0) return `0.${'0'.repeat(-wholeDigits)}${digits}`;
  return `${digits.slice(0, wholeDigits)}.${digits.slice(wholeDigits)}`;
}
