import type { Entity, EntityKind, Store } from '../processor';
import type { Operand } from '../profile/comparison-types';
import { type MatchNode, nodesOf, type Profile } from '../profile/types';
import { hasEnoughDigits, INDEXED_SUBFIELDS, INDEXED_TAGS, KEY, valueKey } from './index-keys';
import { INSTANCE_KIND, MARC_KIND } from './kinds';
import { fieldOf } from './paths';
import { childrenOf, kindOf, load, RECORD_TYPES } from './relations';

/** Finds, by index, every record that has a value, and perhaps a few others. */
export interface Lookup {
  serves(value: string): boolean;
  find(store: Store, value: string): Promise<Entity[]>;
}

const KEYED_FIELDS = new Map([
  ['INSTANCE hrid', KEY.hrid],
  ['INSTANCE identifiers.value', KEY.identifier],
  ['HOLDINGS hrid', KEY.hrid],
  ['HOLDINGS formerIds', KEY.formerId],
  ['ITEM hrid', KEY.hrid],
  ['ITEM formerIds', KEY.formerId],
  ['ITEM barcode', KEY.barcode],
]);

/** Nothing if no index serves the match. */
export function lookupOf({ recordType, comparison: { existing, criterion } }: MatchNode): Lookup | undefined {
  if (criterion !== 'EXACTLY_MATCHES') return undefined;
  const { part } = existing.qualifier;
  const byValue = recordType === 'MARC_BIBLIOGRAPHIC' ? marcByValue(existing) : recordsByValue(recordType, existing);
  if (byValue) return { find: byValue, serves: part === 'NUMERICS_ONLY' ? hasEnoughDigits : () => true };
  const byId = part ? undefined : recordsById(kindOf(recordType), existing);
  return byId && { find: byId, serves: () => true };
}

function recordsByValue(recordType: string, existing: Operand): Lookup['find'] | undefined {
  const prefix = KEYED_FIELDS.get(`${recordType} ${fieldOf(existing)}`);
  const kind = kindOf(recordType);
  return prefix && ((store, value) => store.find(kind, valueKey(prefix, value)));
}

function marcByValue(existing: Operand): Lookup['find'] | undefined {
  if (existing.from !== 'marc') return undefined;
  if (existing.tag === '001') return (store, value) => marcThroughInstances(store, valueKey(KEY.hrid, value));
  if (!INDEXED_TAGS.has(existing.tag) || !INDEXED_SUBFIELDS.has(existing.subfield)) return undefined;
  return async (store, value) => {
    const key = valueKey(KEY.identifier, value);
    return (await Promise.all([marcThroughInstances(store, key), store.find(MARC_KIND, key)])).flat();
  };
}

async function marcThroughInstances(store: Store, key: string): Promise<Entity[]> {
  const ids = (await store.find(INSTANCE_KIND, key)).map(({ id }) => id);
  return childrenOf(store, MARC_KIND, ids);
}

function recordsById(kind: EntityKind, existing: Operand): Lookup['find'] | undefined {
  const field =
    existing.from === 'marc'
      ? `${existing.tag}${existing.ind1}${existing.ind2}$${existing.subfield}`
      : fieldOf(existing);
  if (['id', '999ff$s'].includes(field)) return (store, id) => load(store, kind, [id]);
  if (['instanceId', 'holdingsRecordId', '999ff$i'].includes(field))
    return (store, id) => childrenOf(store, kind, [id]);
  return undefined;
}

/** The names of the matches that must read a whole collection. A sub-match reads only what its parent found. */
export function scanningMatches({ steps }: Profile): string[] {
  return nodesOf(steps)
    .filter(
      (node) => node.kind === 'match' && RECORD_TYPES.includes(node.recordType) && !node.within && !lookupOf(node),
    )
    .map(({ name }) => name);
}
