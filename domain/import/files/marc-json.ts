import { isObject } from '../objects';
import { isDataField, type MarcField, type MarcRecord, type Subfield } from '../records';
import { fileErrors } from './errors';
import type { Warn } from './format';
import { checkedRecord } from './marc-record';

export function toMarcJson({ leader, fields }: MarcRecord): object {
  return {
    leader,
    fields: fields.map((field) => {
      if (!isDataField(field)) return { [field.tag]: field.value };
      const subfields = field.subfields.map(({ code, value }) => ({ [code]: value }));
      return { [field.tag]: { ind1: field.ind1, ind2: field.ind2, subfields } };
    }),
  };
}

/** Throws an ImportError for anything but one MARC-in-JSON record. */
export function fromMarcJson(json: unknown, warn: Warn = () => undefined): MarcRecord {
  if (!isObject(json)) refuse('it is not an object');
  const { leader, fields } = json;
  if (leader !== undefined && typeof leader !== 'string') refuse('its "leader" is not text');
  if (!Array.isArray(fields)) refuse('it has no list of "fields"');
  const read = pairsOf(fields, 'a field').map(([tag, content]) => fieldOf(tag, content, warn));
  return checkedRecord(leader?.replaceAll('\\', ' '), read, warn);
}

function fieldOf(tag: string, content: unknown, warn: Warn): MarcField {
  if (!isObject(content)) {
    const value = textOf(content, `field ${tag}`, warn);
    // Some exports write the blanks of the fixed fields as mrk does.
    return { tag, value: /^00[678]$/.test(tag) ? value.replaceAll('\\', ' ') : value };
  }
  if (!Array.isArray(content.subfields)) refuse(`field ${tag} has no list of "subfields"`);
  const subfields = pairsOf(content.subfields, `a subfield of ${tag}`).map(([code, value]): Subfield => ({
    code,
    value: textOf(value, `${tag} $${code}`, warn),
  }));
  const indicator = (value: unknown): string => textOf(value ?? '', `an indicator of ${tag}`, warn);
  return { tag, ind1: indicator(content.ind1), ind2: indicator(content.ind2), subfields };
}

function pairsOf(list: unknown[], what: string): [string, unknown][] {
  return list.flatMap((item) => (isObject(item) ? Object.entries(item) : refuse(`${what} is not an object`)));
}

function textOf(value: unknown, what: string, warn: Warn): string {
  if (typeof value === 'string') return value;
  if (typeof value !== 'number' || !Number.isSafeInteger(value)) refuse(`${what} is not text`);
  warn(`The value of ${what} is a number, and was read as text.`);
  return String(value);
}

function refuse(reason: string): never {
  throw fileErrors.badJson({ reason });
}
