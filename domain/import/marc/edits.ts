import type { Problem } from '../problems';
import { type DataField, isDataField, type MarcField, type MarcRecord, type Subfield } from '../records';
import type { MarcEdits, Protection } from './edit-types';
import { fits, withFields, withSubfields } from './fields';
import type { IsProtected } from './merge';
import { protectedBy } from './protections';
import { type Edit, editsOf, readEdits, type Target } from './read-edits';

type EditOf<Kind> = Extract<Edit, { kind: Kind }>;

export function checkEdits(edits: MarcEdits, nodeName: string): Problem[] {
  const problems: Problem[] = [];
  readEdits(edits, nodeName, problems);
  return problems;
}

/**
 * Applies the edits in order, and leaves protected fields as they are. Protections guard what is stored, so pass none
 * for an incoming record: as in FOLIO, a profile can then strip a vendor's 590 while the library's own is protected.
 */
export function modifyRecord(record: MarcRecord, edits: MarcEdits, protections: Protection[]): MarcRecord {
  const isProtected = protectedBy(protections);
  let { leader, fields } = record;
  for (const edit of editsOf(edits)) {
    if (edit.kind === 'replace' && edit.target.tag === 'LDR') leader = replaced(leader, edit);
    else if (edit.kind === 'add') fields = withFields(fields, [edit.field]);
    else if (edit.kind === 'move') fields = moved(fields, edit, isProtected);
    else
      fields = fields.flatMap((field) =>
        fits(field, edit.target) && !isProtected(field) ? edited(field, edit) : field,
      );
  }
  return { leader, fields };
}

function isChosen({ code }: Subfield, { subfield }: Target): boolean {
  return subfield === '*' || subfield === code;
}

function edited(field: MarcField, edit: Edit): MarcField[] {
  if (!isDataField(field)) {
    const value = editedValue(field.value, edit);
    return value === undefined ? [] : [{ ...field, value }];
  }
  if (edit.kind === 'insert' && edit.position === 'NEW_SUBFIELD') {
    return withSubfields(field, [...field.subfields, { code: edit.target.subfield, value: edit.text }]);
  }
  const subfields = field.subfields.flatMap((subfield) => {
    const value = isChosen(subfield, edit.target) ? editedValue(subfield.value, edit) : subfield.value;
    return value === undefined ? [] : [{ code: subfield.code, value }];
  });
  return withSubfields(field, subfields);
}

/** Gives nothing for a value that is deleted or emptied. */
function editedValue(value: string, edit: Edit): string | undefined {
  if (edit.kind === 'delete') return undefined;
  if (edit.kind === 'insert') return edit.position === 'BEFORE_STRING' ? edit.text + value : value + edit.text;
  const result = edit.kind === 'replace' ? replaced(value, edit) : value;
  return result === '' && value !== '' ? undefined : result;
}

function replaced(value: string, { target: { range }, find, text }: EditOf<'replace'>): string {
  if (range) {
    const found = value.length >= range.end && (find === '*' || find === value.slice(range.start, range.end));
    return found ? value.slice(0, range.start) + text + value.slice(range.end) : value;
  }
  if (find === '*') return text;
  const pieces = value.normalize('NFC').split(find);
  return pieces.length > 1 ? pieces.join(text) : value;
}

function moved(fields: MarcField[], { target, create, to }: EditOf<'move'>, isProtected: IsProtected): MarcField[] {
  const fitting = (pattern: Target): DataField[] =>
    fields.filter(isDataField).filter((field) => fits(field, pattern) && !isProtected(field));
  const or = (wanted: string, own: string): string => (wanted === '*' ? own : wanted);
  const leaving = (field: DataField): Subfield[] =>
    field.subfields
      .filter((one) => isChosen(one, target))
      .map(({ code, value }) => ({ code: or(to.subfield, code), value }));
  const sources = new Set(fitting(target).filter((field) => leaving(field).length > 0));
  const receivers = new Set(create ? [] : fitting(to));
  if (sources.size === 0 || (!create && receivers.size === 0)) return fields;
  // A field that is both source and receiver keeps its own data, and only changes the code.
  const shared = [...sources].filter((field) => !receivers.has(field)).flatMap(leaving);
  const rest = fields.flatMap((field): MarcField[] => {
    if (!isDataField(field) || !(sources.has(field) || receivers.has(field))) return [field];
    const staying = field.subfields.filter((one) => !sources.has(field) || !isChosen(one, target));
    const arriving = receivers.has(field) ? [...(sources.has(field) ? leaving(field) : []), ...shared] : [];
    return withSubfields(field, [...staying, ...arriving]);
  });
  if (!create) return rest;
  const created = [...sources].map((field) => ({
    tag: to.tag,
    ind1: or(to.ind1, field.ind1),
    ind2: or(to.ind2, field.ind2),
    subfields: leaving(field),
  }));
  return withFields(rest, created);
}
