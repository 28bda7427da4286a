import { isDataField, type MarcField, type MarcRecord } from '../records';
import { unicodeLeader } from './marc-record';

export const MARC_NAMESPACE = 'http://www.loc.gov/MARC21/slim';

// eslint-disable-next-line no-control-regex
const SPECIAL = /[&<>"\0-\x1f\ud800-\udfff\ufffe\uffff]/gu;
const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** XML has no way to write the other control characters, so U+FFFD marks their place. */
const escaped = (text: string): string => text.replace(SPECIAL, (character) => ESCAPES[character] ?? '\ufffd');

/** One `record` element, which declares its namespace. */
export function toMarcXml({ leader, fields }: MarcRecord): string {
  const lines = [`  <leader>${escaped(unicodeLeader(leader))}</leader>`, ...fields.flatMap(linesOf)];
  return `<record xmlns="${MARC_NAMESPACE}">\n${lines.join('\n')}\n</record>`;
}

function linesOf(field: MarcField): string[] {
  const tag = escaped(field.tag);
  if (!isDataField(field)) return [`  <controlfield tag="${tag}">${escaped(field.value)}</controlfield>`];
  return [
    `  <datafield tag="${tag}" ind1="${escaped(field.ind1)}" ind2="${escaped(field.ind2)}">`,
    ...field.subfields.map(({ code, value }) => `    <subfield code="${escaped(code)}">${escaped(value)}</subfield>`),
    '  </datafield>',
  ];
}
