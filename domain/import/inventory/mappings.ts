import type { LibraryWork } from '../library';
import { compileMapping } from '../mapping/index';
import type { Entity } from '../processor';
import type { ActionNode, MappingField, MappingProfile } from '../profile/types';
import type { DataField } from '../records';
import type { ReferenceKind } from '../rules/reference';
import { inventoryErrors } from './errors';
import { targetOf } from './targets';

type Mapping = ReturnType<typeof compileMapping>;

/** What a record cannot be without, and what a librarian calls it. */
export const REQUIRED: Record<string, Record<string, string> | undefined> = {
  HOLDINGS: { permanentLocationId: 'a permanent location' },
  ITEM: { materialTypeId: 'a material type', permanentLoanTypeId: 'a permanent loan type', 'status.name': 'a status' },
};

/** Mapping profiles spell a few fields as FOLIO's forms do, and not as they are stored. */
function storedPath(path: string): string {
  return path
    .replace(/^(item\.(?:materialType|(?:permanent|temporary)(?:LoanType|Location)))\.id$/, '$1Id')
    .replace(/^(holdings\w*\.notes\[\])\.noteType$/, '$1.holdingsNoteTypeId');
}

export function withStoredPaths(mapping: MappingProfile): MappingProfile {
  const renamed = (field: MappingField): MappingField => ({
    ...field,
    path: storedPath(field.path),
    subfields: field.subfields.map((group) => ({ ...group, fields: group.fields.map(renamed) })),
  });
  return { ...mapping, fields: mapping.fields.map(renamed) };
}

const compiled = new WeakMap<ActionNode, Mapping>();

export function mappingOf(node: ActionNode): Mapping {
  let mapping = compiled.get(node);
  if (!mapping)
    compiled.set(node, (mapping = compileMapping(withStoredPaths(node.mapping), targetOf(node.recordType))));
  return mapping;
}

/** A copy of the entity with the action's fields. With `only`, the other repeats of that field are not read. */
export function mapped<T extends object>(work: LibraryWork, node: ActionNode, entity: T, only?: DataField): T {
  const { record, library, now } = work;
  const result = mappingOf(node).apply(entity, { record, reference: library.reference, now, only });
  for (const [path, field] of Object.entries(REQUIRED[node.recordType] ?? {})) {
    if (path.split('.').reduce<unknown>((value, name) => (value as Entity | undefined)?.[name], result)) continue;
    const where = only ? `every ${only.tag} of the record` : 'the record';
    throw inventoryErrors.required({ node: node.name, entity: node.recordType.toLowerCase(), field, where });
  }
  return result;
}

export function defaultId({ library }: LibraryWork, kind: ReferenceKind, name: string): string {
  const id = library.reference.idOf(kind, name);
  if (id === undefined) throw inventoryErrors.unknownReference({ kind, name });
  return id;
}
