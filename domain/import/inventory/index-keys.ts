import { isDataField, type MarcRecord } from '../records';

/** The first character of a key, which says what it was made from. */
export const KEY = { hrid: 'h', identifier: 'n', barcode: 'b', formerId: 'f', parent: 'p' } as const;

export const INDEXED_TAGS = new Set(['010', '020', '022', '024', '035']);
export const INDEXED_SUBFIELDS = new Set(['a', 'z']);

/** Fewer digits than this, such as a year or a volume number, are shared by too many values. */
const MIN_DIGITS = 5;
const MAX_LENGTH = 32;
/** Enough of a UUID to be all but unique. */
const PARENT_LENGTH = 13;

const digitsOf = (value: string): string => value.replace(/[^0-9]+/g, '');

export function hasEnoughDigits(value: string): boolean {
  return digitsOf(value).length >= MIN_DIGITS;
}

/**
 * A value keeps its key when it loses its punctuation, and also its letters if it has enough digits. So one key serves
 * every `comparisonPart`. Different values can share a key: check what it finds.
 */
export function valueKey(prefix: string, value: string): string {
  const digits = digitsOf(value);
  if (digits.length >= MIN_DIGITS) return prefix + digits.slice(-MAX_LENGTH);
  const plain = value.normalize('NFD').replace(/[^\p{L}\p{Nd}]+/gu, '');
  return prefix + [...plain.toLowerCase()].slice(-MAX_LENGTH).join('');
}

export function valueKeys(prefix: string, values: unknown[] = []): string[] {
  return values.filter((value) => typeof value === 'string').map((value) => valueKey(prefix, value));
}

export function parentKey(id: string): string {
  return KEY.parent + id.slice(0, PARENT_LENGTH);
}

export function marcIdentifierKeys({ fields }: MarcRecord): string[] {
  const keys: string[] = [];
  for (const field of fields) {
    if (!INDEXED_TAGS.has(field.tag) || !isDataField(field)) continue;
    for (const { code, value } of field.subfields)
      if (INDEXED_SUBFIELDS.has(code)) keys.push(valueKey(KEY.identifier, value));
  }
  return keys;
}
