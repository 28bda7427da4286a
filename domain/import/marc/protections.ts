import { isObject } from '../objects';
import { ImportError } from '../problems';
import { profileErrors } from '../profile/errors';
import { Part } from '../profile/part';
import { isDataField, type MarcField } from '../records';
import type { Protection } from './edit-types';
import { isControlTag } from './fields';

export const MAX_PROTECTIONS = 1000;

const KEY = 'marcFieldProtectionSettings';

/** Takes FOLIO's export of its settings, or a bare array of them. */
export function readProtections(json: unknown): Protection[] {
  const list = isObject(json) ? json[KEY] : json;
  if (!Array.isArray(list)) throw profileErrors.badProtections();
  const file = new Part({ [KEY]: list }, 'the field protections', []);
  const protections = file.parts(KEY, MAX_PROTECTIONS).map(readProtection);
  if (file.problems[0]) throw new ImportError(file.problems[0]);
  return protections;
}

/** What a setting leaves out is anything, while an empty indicator is a blank. */
export function readProtection(setting: Part): Protection {
  const tag = setting.required('field', 'a tag of three digits, or *', /^(\d{3}|\*)$/);
  const indicator = (key: string): string =>
    isControlTag(tag) ? '*' : setting.indicator(key, setting.json[key] === '' ? ' ' : '*');
  const hasSubfield = !isControlTag(tag) && setting.text('subfield').trim() !== '';
  return {
    tag,
    ind1: indicator('indicator1'),
    ind2: indicator('indicator2'),
    subfield: hasSubfield ? setting.required('subfield', 'one letter or digit, or *', /^[a-z\d*]$/i) : '*',
    data: (setting.text('data') || '*').normalize('NFC'),
    override: setting.flag('override'),
  };
}

/** 001 and 999 ff tie a record to its instance, so no profile can lift their protection. */
export function isSystemProtection({ tag, ind1, ind2 }: Protection): boolean {
  return tag === '001' || (tag === '999' && ind1 === 'f' && ind2 === 'f');
}

/** Says whether a field is under one of the protections that no override lifts. */
export function protectedBy(protections: Protection[]): (field: MarcField) => boolean {
  const lifted = new Set(protections.filter(({ override }) => override).map(keyOf));
  const active = lifted.size > 0 ? protections.filter((one) => !lifted.has(keyOf(one))) : protections;
  if (active.length === 0) return () => false;
  return (field) => active.some((protection) => covers(protection, field));
}

function keyOf({ tag, ind1, ind2, subfield, data }: Protection): string {
  return `${tag}${ind1}${ind2}${subfield}${data}`;
}

function covers({ tag, ind1, ind2, subfield, data }: Protection, field: MarcField): boolean {
  const allows = (wanted: string, found: string): boolean => wanted === '*' || wanted === found;
  const holds = (value: string): boolean => data === '*' || data === value.normalize('NFC');
  if (!allows(tag, field.tag)) return false;
  if (!isDataField(field)) {
    return (tag !== '*' || (subfield === '*' && allows(ind1, ' ') && allows(ind2, ' '))) && holds(field.value);
  }
  if (!allows(ind1, field.ind1) || !allows(ind2, field.ind2)) return false;
  return field.subfields.some(({ code, value }) => allows(subfield, code) && holds(value));
}
