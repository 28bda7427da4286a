import { type DataField, isDataField, type MarcField, type MarcRecord } from '../records';

export const TAG = /^[\dA-Za-z]{3}$/;
export const SUBFIELD_CODE = /^[\dA-Za-z]$/;

/** An indicator of `*` is any. */
export interface FieldPattern {
  tag: string;
  ind1: string;
  ind2: string;
}

const TITLE_CODES = ['a', 'b', 'n', 'p'];

/** The headings that FOLIO links to authorities, by an id in $9. */
const LINKABLE_TAGS = new Set(
  '100 110 111 130 240 600 610 611 630 650 651 655 700 710 711 730 800 810 811 830'.split(' '),
);

export function isControlTag(tag: string): boolean {
  return tag.startsWith('00');
}

export function fits(field: MarcField, { tag, ind1, ind2 }: FieldPattern): boolean {
  if (field.tag !== tag) return false;
  return !isDataField(field) || ((ind1 === '*' || ind1 === field.ind1) && (ind2 === '*' || ind2 === field.ind2));
}

export function controlValue(fields: MarcField[], tag: string): string | undefined {
  const field = fields.find((one) => one.tag === tag);
  return field && !isDataField(field) ? field.value : undefined;
}

/** Where a new field goes. Cataloguers order 4XX to 8XX by importance, so there it goes last in its hundred. */
export function placeFor(fields: MarcField[], tag: string): number {
  const bound = tag >= '400' && tag < '900' ? `${tag.charAt(0)}99` : tag;
  // Searched from the end, since vendors often put local fields early.
  return fields.findLastIndex((field) => field.tag <= bound) + 1;
}

export function withFields(fields: MarcField[], added: MarcField[]): MarcField[] {
  const result = [...fields];
  for (const field of added) result.splice(placeFor(result, field.tag), 0, field);
  return result;
}

/** A field that is left without subfields goes. */
export function withSubfields(field: DataField, subfields: DataField['subfields']): DataField[] {
  return subfields.length > 0 ? [{ ...field, subfields }] : [];
}

export function titleOf({ fields }: MarcRecord): string | undefined {
  const field = fields.find(({ tag }) => tag === '245');
  if (!field || !isDataField(field)) return undefined;
  const parts = field.subfields.filter(({ code }) => TITLE_CODES.includes(code)).map(({ value }) => value.trim());
  const title = parts.join(' ').trim();
  return ('/:;=,'.includes(title.slice(-1)) ? title.slice(0, -1).trimEnd() : title) || undefined;
}

/** Takes another system's authority links out of the headings. A $9 in any other field stays. */
export function without9Subfields(record: MarcRecord): MarcRecord {
  const isLinked = (field: MarcField): field is DataField =>
    LINKABLE_TAGS.has(field.tag) && isDataField(field) && field.subfields.some(({ code }) => code === '9');
  if (!record.fields.some(isLinked)) return record;
  const fields = record.fields.flatMap((field): MarcField[] => {
    if (!isLinked(field)) return [field];
    const others = field.subfields.filter(({ code }) => code !== '9');
    return withSubfields(field, others);
  });
  return { ...record, fields };
}
