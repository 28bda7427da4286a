import type { IncomingRecord } from '../records';
import { fileErrors } from './errors';
import type { Warn } from './format';
import { fieldReader } from './iso2709-text';
import { checkTag, incomingMarc, LEADER_LENGTH, unicodeLeader } from './marc-record';

export const RECORD_END = '\x1d';
export const FIELD_END = '\x1e';
export const ENTRY_LENGTH = 12;
export const MAX_LENGTH = 99_999;

const NUMERIC_TAGS = Array.from({ length: 1000 }, (_, tag) => String(tag).padStart(3, '0'));

/** Returns -1 unless all are digits. */
export function numberAt(text: string, start: number, digits: number): number {
  let number = 0;
  for (let at = start; at < start + digits; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (!(digit >= 0 && digit <= 9)) return -1;
    number = number * 10 + digit;
  }
  return number;
}

/** `text` has one character for each byte of `raw`. */
export function readIso2709(raw: Buffer, text: string, warn: Warn): IncomingRecord {
  const dataEnd = checkLength(text, warn);
  const base = text.indexOf(FIELD_END) + 1;
  const count = (base - 1 - LEADER_LENGTH) / ENTRY_LENGTH;
  if (count < 0 || !Number.isInteger(count)) {
    throw fileErrors.badIso2709({ reason: 'it does not start with a leader and a whole directory' });
  }
  const spans = spansByDirectory(text, base, count, dataEnd) ?? spansByTerminators(text, base, count, dataEnd, warn);
  const readField = fieldReader(raw, text, warn);
  const fields = [];
  for (let i = 0; i < count; i++) {
    const entry = LEADER_LENGTH + i * ENTRY_LENGTH;
    const number = numberAt(text, entry, 3);
    const tag = number < 0 ? text.slice(entry, entry + 3) : (NUMERIC_TAGS[number] as string);
    if (number < 0) checkTag(tag, warn);
    fields.push(readField(tag, spans[2 * i] as number, spans[2 * i + 1] as number));
  }
  return incomingMarc({ leader: unicodeLeader(text.slice(0, LEADER_LENGTH)), fields }, warn);
}

/** Returns where the fields end. */
function checkLength(text: string, warn: Warn): number {
  const stated = numberAt(text, 0, 5);
  if (text.endsWith(RECORD_END)) {
    if (text.length > MAX_LENGTH) warn(`The record has ${text.length} bytes, which is more than ISO 2709 allows.`);
    else if (stated !== text.length)
      warn(`The leader gives the length as "${text.slice(0, 5)}", but the record has ${text.length} bytes.`);
    return text.length - 1;
  }
  if (stated < 0) throw fileErrors.badIso2709({ reason: 'it does not start with a leader' });
  if (text.trimEnd().length !== stated - 1 || text[stated - 2] !== FIELD_END) {
    throw fileErrors.cutOff({ end: `end: it has ${text.length} of ${stated} bytes` });
  }
  warn('The record lacks its terminator.');
  return stated - 1;
}

/** The start and end of each field, if the directory accounts for exactly the data that is there. */
function spansByDirectory(text: string, base: number, count: number, dataEnd: number): number[] | undefined {
  const spans = [];
  let total = 0;
  for (let entry = LEADER_LENGTH; spans.length < 2 * count; entry += ENTRY_LENGTH) {
    const length = numberAt(text, entry + 3, 4);
    const start = base + numberAt(text, entry + 7, 5);
    const end = start + length - 1;
    if (start < base || length < 1 || text[start - 1] !== FIELD_END || text.indexOf(FIELD_END, start) !== end)
      return undefined;
    spans.push(start, end);
    total += length;
  }
  return base + total === dataEnd ? spans : undefined;
}

/** For lengths counted in characters, text changed by hand, and offsets that ran out of digits. */
function spansByTerminators(text: string, base: number, count: number, dataEnd: number, warn: Warn): number[] {
  const bodies = text.slice(base, dataEnd).split(FIELD_END);
  if (bodies.at(-1)?.trim() === '') bodies.pop();
  if (bodies.length !== count) {
    throw fileErrors.badIso2709({ reason: `its directory lists ${count} fields, but it holds ${bodies.length}` });
  }
  const offsets = bodies.map((_, i) => numberAt(text, LEADER_LENGTH + i * ENTRY_LENGTH + 7, 5));
  // Out of order, there is no telling which tag belongs to which field.
  if (text.length <= MAX_LENGTH && offsets.some((offset, i) => offset <= (offsets[i - 1] ?? -1))) {
    throw fileErrors.badIso2709({ reason: 'its directory does not match its fields' });
  }
  warn('The directory has wrong lengths or offsets, so the fields were told apart by their terminators.');
  let next = base;
  return bodies.flatMap(({ length }) => [next, (next += length + 1) - 1]);
}
