import { isDataField, type MarcField, type MarcRecord, type Subfield } from '../records';

/**
 * A record as it travels and is stored, at under half the size. A data field is a line such as `24510$aEmma$cAusten`,
 * unless that could be misread.
 */
export interface CompactRecord {
  leader: string;
  fields: Array<MarcField | string>;
}

export function compact({ leader, fields }: MarcRecord): CompactRecord {
  return { leader, fields: fields.map(lineOf) };
}

export function expand({ leader, fields }: CompactRecord): MarcRecord {
  return { leader, fields: fields.map((field) => (typeof field === 'string' ? fieldOf(field) : field)) };
}

function lineOf(field: MarcField): MarcField | string {
  if (!isDataField(field) || field.tag.length !== 3 || field.ind1.length !== 1 || field.ind2.length !== 1) return field;
  let line = field.tag + field.ind1 + field.ind2;
  for (const { code, value } of field.subfields) {
    if (code.length !== 1 || value.includes('$')) return field;
    line += '$' + code + value;
  }
  return line;
}

function fieldOf(line: string): MarcField {
  const subfields: Subfield[] = [];
  for (let at = 5; at < line.length;) {
    const next = line.indexOf('$', at + 2);
    const end = next < 0 ? line.length : next;
    subfields.push({ code: line.charAt(at + 1), value: line.slice(at + 2, end) });
    at = end;
  }
  return { tag: line.slice(0, 3), ind1: line.charAt(3), ind2: line.charAt(4), subfields };
}
