import { isDataField, type DataField, type MarcRecord } from '../records';
import { compileControlField } from './control-fields';
import { compileDataField, compileReplacement, type Run } from './data-fields';
import { emptyInstance, finish } from './instance';
import type { Reference } from './reference';
import { readControlMappings, readEntries, readTags, type Entry } from './schema';

export { DEFAULT_RULES } from './defaults/rules';

/** Gives an Instance without an id, and without a title if the record has none. */
export type InstanceMapper = (record: MarcRecord) => Record<string, unknown>;

interface Tables {
  control: Map<string, (run: Run, value: string) => void>;
  data: Map<string, (run: Run, field: DataField) => void>;
  replacements: Map<string, (field: DataField) => string>;
}

const NO_FIELD: DataField = { tag: '', ind1: ' ', ind2: ' ', subfields: [] };

/** Takes FOLIO's MARC bibliographic mapping rules. */
export function compileRules(rules: unknown, reference: Reference): InstanceMapper {
  const { control, data, replacements } = compileTables(rules, reference);
  const unspecifiedType = reference.idOf('instanceTypes', 'zzz') ?? reference.idOf('instanceTypes', 'unspecified');
  return ({ leader, fields }) => {
    const run: Run = { leader, field: NO_FIELD, index: 0, instance: emptyInstance(), spent: [] };
    control.get('LDR')?.(run, leader);
    // Control fields go first wherever they stand, so that a data field can overrule them.
    for (const field of fields) if (!isDataField(field)) control.get(field.tag)?.(run, field.value);
    for (const field of fields) {
      if (isDataField(field)) data.get(replacements.get(field.tag)?.(field) ?? field.tag)?.(run, field);
    }
    run.instance.instanceTypeId ??= unspecifiedType;
    return finish(run.instance);
  };
}

function compileTables(rules: unknown, reference: Reference): Tables {
  const tables: Tables = { control: new Map(), data: new Map(), replacements: new Map() };
  for (const [tag, json] of readTags(rules)) {
    if (tag === 'LDR' || tag.startsWith('00')) {
      tables.control.set(tag, compileControlField(readControlMappings(tag, json), { tag, reference }));
      continue;
    }
    const entries = readEntries(tag, json);
    const replacement = entries
      .filter((entry) => 'fieldReplacementBy3Digits' in entry)
      .find((entry) => entry.fieldReplacementBy3Digits);
    if (replacement) tables.replacements.set(tag, compileReplacement(replacement));
    const mappings = entries.filter((entry): entry is Entry => !('fieldReplacementBy3Digits' in entry));
    tables.data.set(tag, compileDataField(mappings, { tag, reference }));
  }
  return tables;
}
