import { isDataField, type MarcField, type MarcRecord } from '../records';
import { fileErrors } from './errors';
import { FIELD_END, MAX_LENGTH, RECORD_END } from './iso2709';
import { DELIMITER } from './iso2709-text';
import { LEADER_LENGTH } from './marc-record';

const MAX_FIELD_LENGTH = 9999;
// eslint-disable-next-line no-control-regex
const SEPARATOR = /[\x1d-\x1f]/;

const digits = (number: number, width: number): string => String(number).padStart(width, '0');
const isPrintable = (text: string, length: number): boolean => text.length === length && /^[ -~]*$/.test(text);

function refuse(reason: string): never {
  throw fileErrors.doesNotFit({ reason });
}

/** Writes UTF-8, and sets the parts of the leader that describe the layout. */
export function toIso2709({ leader, fields }: MarcRecord): Buffer {
  if (!isPrintable(leader, LEADER_LENGTH)) refuse('its leader is not 24 ASCII characters');
  let [directory, data, offset] = ['', '', 0];
  for (const field of fields) {
    const body = bodyOf(field) + FIELD_END;
    const length = Buffer.byteLength(body);
    if (length > MAX_FIELD_LENGTH) refuse(`field ${field.tag} has ${length} bytes, and the limit is 9,999`);
    directory += field.tag + digits(length, 4) + digits(offset, 5);
    data += body;
    offset += length;
  }
  const base = LEADER_LENGTH + directory.length + 1;
  const length = base + offset + 1;
  if (length > MAX_LENGTH) refuse(`it has ${length} bytes, and the limit is 99,999`);
  const head = `${digits(length, 5)}${leader.slice(5, 9)}a22${digits(base, 5)}${leader.slice(17, 20)}4500`;
  return Buffer.from(head + directory + FIELD_END + data + RECORD_END);
}

function bodyOf(field: MarcField): string {
  const { tag } = field;
  const checked = (value: string): string =>
    SEPARATOR.test(value) ? refuse(`field ${tag} holds one of the format's own separators`) : value;
  const single = (mark: string): string =>
    isPrintable(mark, 1)
      ? mark
      : refuse(`field ${tag} has the indicator or subfield code "${mark}", which is not one ASCII character`);
  if (!isPrintable(tag, 3)) refuse(`the tag "${tag}" is not three ASCII characters`);
  if (!isDataField(field)) return checked(field.value);
  let body = single(field.ind1) + single(field.ind2);
  for (const { code, value } of field.subfields) body += DELIMITER + single(code) + checked(value);
  return body;
}
