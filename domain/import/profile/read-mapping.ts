import type { MarcEdits } from '../marc/edit-types';
import { isSystemProtection, MAX_PROTECTIONS, readProtection } from '../marc/protections';
import { inOrder, type Part } from './part';
import type { MappingField, MappingProfile, Profile } from './types';

const MAX_ENTRIES = 1000;
const MAX_DEPTH = 6;
const BOOLEAN_ACTIONS = ['ALL_TRUE', 'ALL_FALSE', 'AS_IS', 'IGNORE'] as const;
const REPEAT_ACTIONS = ['EXTEND_EXISTING', 'DELETE_EXISTING', 'EXCHANGE_EXISTING', 'DELETE_INCOMING'] as const;

/** Reads the content of the mapping under an action. */
export function readMapping(content: Part, action: string, recordType: string): MappingProfile {
  const details = content.part('mappingDetails');
  const protections = content.parts('marcFieldProtectionSettings', MAX_PROTECTIONS).map(readProtection);
  for (const { tag } of protections.filter((one) => one.override && isSystemProtection(one))) {
    content.refuse(`an override of the protection of ${tag}`);
  }
  const existingRecordType = content.text('existingRecordType') || recordType;
  const fields = readFields(details, 'mappingFields', 1);
  const marc = readEdits(details, action, existingRecordType);
  const mapped = marc && fields.find(({ value, subfields }) => value !== '' || subfields.length > 0);
  if (mapped) content.refuse(`the field mapping ${mapped.path} on a MARC record`);
  return {
    name: content.node,
    incomingRecordType: content.required('incomingRecordType', 'a record type such as MARC_BIBLIOGRAPHIC'),
    existingRecordType,
    fields,
    ...(marc && { marc }),
    protections,
  };
}

/** For an action that needs none. */
export function emptyMapping(name: string, recordType: string, dataType: Profile['dataType']): MappingProfile {
  const marcType = ['MARC_AUTHORITY', 'MARC_HOLDINGS'].includes(recordType) ? recordType : 'MARC_BIBLIOGRAPHIC';
  const incomingRecordType = dataType === 'EDIFACT' ? 'EDIFACT_INVOICE' : marcType;
  return { name, incomingRecordType, existingRecordType: recordType, fields: [], protections: [] };
}

function readEdits(details: Part, action: string, recordType: string): MarcEdits | undefined {
  const edits = inOrder(details.parts('marcMappingDetails', MAX_ENTRIES)).map(({ json }) => json);
  if (!recordType.startsWith('MARC_')) {
    if (edits.length > 0) details.refuse(`MARC edits (marcMappingDetails) in a mapping to ${recordType}`);
    return undefined;
  }
  if (action !== 'MODIFY' && action !== 'UPDATE') return undefined;
  return { option: details.optional('marcMappingOption', ['MODIFY', 'UPDATE']) ?? action, details: edits };
}

function readFields(holder: Part, key: string, depth: number): MappingField[] {
  if (depth > MAX_DEPTH) {
    holder.report('tooLarge', { limit: `${MAX_DEPTH} levels of subfields` });
    return [];
  }
  // FOLIO looks at `enabled` only at the top, so a subfield that maps something always counts.
  const maps = (field: Part): boolean =>
    ['value', 'booleanFieldAction', 'repeatableFieldAction'].some((key) => field.has(key));
  return holder
    .parts(key, MAX_ENTRIES)
    .filter((field) => field.flag('enabled', true) || (depth > 1 && maps(field)))
    .map((field) => readField(field, depth));
}

function readField(field: Part, depth: number): MappingField {
  const value = field.text('value');
  const booleanFieldAction = field.optional('booleanFieldAction', BOOLEAN_ACTIONS);
  const repeatableFieldAction = field.optional('repeatableFieldAction', REPEAT_ACTIONS);
  const path = value ? field.required('path', 'a path such as item.barcode') : field.text('path');
  const subfields = inOrder(field.parts('subfields', MAX_ENTRIES)).map((entry) => ({
    path: entry.text('path') || path,
    fields: readFields(entry, 'fields', depth + 1),
  }));
  if (repeatableFieldAction && repeatableFieldAction !== 'DELETE_EXISTING' && subfields.length === 0) {
    field.report('noSubfields', { path, action: repeatableFieldAction });
  }
  const accepted = field.part('acceptedValues');
  return {
    name: field.text('name'),
    path,
    value,
    acceptedValues: Object.fromEntries(Object.keys(accepted.json).map((id) => [id, accepted.text(id)])),
    ...(field.flag('required') && { required: true }),
    ...(booleanFieldAction && { booleanFieldAction }),
    ...(repeatableFieldAction && { repeatableFieldAction }),
    subfields,
  };
}
