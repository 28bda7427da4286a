import {
  type DataField,
  type IncomingRecord,
  isDataField,
  type MarcField,
  type MarcRecord,
  type MarcType,
} from '../records';
import { fileErrors } from './errors';
import type { Warn } from './format';

export const LEADER_LENGTH = 24;

/** With b, h and n, which are obsolete. */
const BIBLIOGRAPHIC_TYPES = 'acdefgijkmoprtbhn';
/** What a blank becomes in a record copied from a web page. */
const NO_BREAK_SPACE = '\u00a0';
const TAG = /^[0-9A-Za-z]{3}$/;

export function incomingMarc(marc: MarcRecord, warn: Warn): IncomingRecord {
  if (marc.fields.length === 0) throw fileErrors.badMarc({ reason: 'it has no fields' });
  return { recordType: typeOf(marc.leader.charAt(6), warn), marc };
}

function typeOf(type: string, warn: Warn): MarcType {
  if (BIBLIOGRAPHIC_TYPES.includes(type)) return 'MARC_BIBLIOGRAPHIC';
  if ('uvxy'.includes(type)) return 'MARC_HOLDINGS';
  if (type === 'z') return 'MARC_AUTHORITY';
  if (type === 'w') throw fileErrors.unsupportedType({ what: 'a classification record (leader/06 is w)' });
  if (type === 'q') throw fileErrors.unsupportedType({ what: 'a community information record (leader/06 is q)' });
  warn(`Leader/06 is "${type}", which is no type of record. The record was read as bibliographic.`);
  return 'MARC_BIBLIOGRAPHIC';
}

export function unicodeLeader(leader: string): string {
  return leader[9] === 'a' ? leader : `${leader.slice(0, 9)}a${leader.slice(10)}`;
}

export function checkTag(tag: string, warn: Warn): void {
  if (!TAG.test(tag)) warn(`The tag "${tag}" is not three digits or letters.`);
}

/** Holds a record from a text format to the sizes that ISO 2709 has by its nature. */
export function checkedRecord(leader: string | undefined, fields: MarcField[], warn: Warn): MarcRecord {
  if (!leader) throw fileErrors.badMarc({ reason: 'it has no leader' });
  if (leader.length < 8 || leader.trimEnd().length > LEADER_LENGTH) {
    throw fileErrors.badMarc({ reason: `its leader has ${leader.length} characters, and not 24` });
  }
  if (leader.length < LEADER_LENGTH) warn(`The leader has ${leader.length} characters, and was filled up with blanks.`);
  const plain = leader.replaceAll(NO_BREAK_SPACE, ' ');
  if (/[^ -~]/.test(plain)) warn('The leader has characters that are not ASCII.');
  return {
    leader: plain.padEnd(LEADER_LENGTH).slice(0, LEADER_LENGTH),
    fields: fields.map((field) => checkedField(field, warn)),
  };
}

function checkedField(field: MarcField, warn: Warn): MarcField {
  const { tag } = field;
  if (tag.length !== 3) throw fileErrors.badMarc({ reason: `the tag "${tag}" does not have three characters` });
  checkTag(tag, warn);
  if (!isDataField(field)) {
    if (!isControlTag(tag)) warn(`Field ${tag} is written as a control field, so it has no subfields to map.`);
    return field;
  }
  const odd = field.subfields.find(({ code }) => code.length !== 1);
  if (odd)
    throw fileErrors.badMarc({
      reason: `field ${tag} has the subfield code "${odd.code}", which is not one character`,
    });
  const indicator = (given: string): string => {
    if (given.length > 1)
      throw fileErrors.badMarc({ reason: `field ${tag} has the indicator "${given}", which is not one character` });
    if (given === '') warn(`Field ${tag} lacks an indicator, which was read as blank.`);
    return given === '' || given === '\\' || given === NO_BREAK_SPACE ? ' ' : given;
  };
  return { ...field, ind1: indicator(field.ind1), ind2: indicator(field.ind2) };
}

/** Some systems add control fields of their own, such as FMT. */
function isControlTag(tag: string): boolean {
  return tag.startsWith('00') || !/^\d+$/.test(tag);
}

/** Reads indicators and subfields as ISO 2709 and mrk write them. Values stay as they are. */
export function splitField(tag: string, body: string, delimiter: string, warn: Warn): MarcField {
  let at = body.indexOf(delimiter);
  if (at < 0 ? isControlTag(tag) : at !== 2 && tag.startsWith('00')) return { tag, value: body };
  if (at < 0) at = body.length;
  const field: DataField = {
    tag,
    ind1: at > 0 ? body.charAt(0) : ' ',
    ind2: at > 1 ? body.charAt(1) : ' ',
    subfields: [],
  };
  if (at < 2) warn(`Field ${tag} lacks an indicator, which was read as blank.`);
  if (at > 2) keepLooseText(field, body.slice(2, at), warn);
  while (at < body.length) {
    let end = body.indexOf(delimiter, at + 1);
    if (end < 0) end = body.length;
    if (end > at + 1) field.subfields.push({ code: body.charAt(at + 1), value: body.slice(at + 2, end) });
    else warn(`Field ${tag} has a subfield delimiter without a code, which was left out.`);
    at = end;
  }
  return field;
}

export function keepLooseText(field: DataField, text: string, warn: Warn): void {
  if (text.trim() === '') return;
  warn(`Field ${field.tag} has text outside any subfield, which was read as $a.`);
  field.subfields.push({ code: 'a', value: text });
}

export function mapValues(field: MarcField, change: (value: string) => string): MarcField {
  if (!isDataField(field)) return { tag: field.tag, value: change(field.value) };
  return { ...field, subfields: field.subfields.map(({ code, value }) => ({ code, value: change(value) })) };
}
