import type { Entity, EntityKind, Store } from '../processor';
import { parentKey } from './index-keys';
import { HOLDINGS_KIND, INSTANCE_KIND, ITEM_KIND, MARC_KIND, type MarcEntity } from './kinds';

/** Instances hold holdings, which hold items. A MARC record stands for its instance. */
export type Depth = 0 | 1 | 2;
export const DEPTH = { instance: 0, holdings: 1, item: 2 } as const;

export const RECORD_TYPES = ['INSTANCE', 'HOLDINGS', 'ITEM', 'MARC_BIBLIOGRAPHIC'];

export const NOUNS = ['an instance', 'holdings', 'an item'] as const;

/** Ids by depth. It may end before the items, or before the holdings. */
export type Family = string[][];

const KINDS: [EntityKind, EntityKind, EntityKind] = [INSTANCE_KIND, HOLDINGS_KIND, ITEM_KIND];

export function depthOf(recordType: string): Depth {
  return recordType === 'ITEM' ? DEPTH.item : recordType === 'HOLDINGS' ? DEPTH.holdings : DEPTH.instance;
}

export function kindOf(recordType: string): EntityKind {
  return recordType === 'MARC_BIBLIOGRAPHIC' ? MARC_KIND : KINDS[depthOf(recordType)];
}

function parentOf({ holdingsRecordId, instanceId }: Entity): string {
  return String(holdingsRecordId ?? instanceId);
}

export async function load<T extends Entity>(store: Store, kind: EntityKind<T>, ids: string[]): Promise<T[]> {
  const found = await Promise.all(ids.map((id) => store.get(kind, id)));
  return found.filter((entity) => entity !== undefined);
}

/** In the order of their HRIDs within each parent, whatever order the store has. */
export async function childrenOf<T extends Entity>(store: Store, kind: EntityKind<T>, ids: string[]): Promise<T[]> {
  const of = async (id: string): Promise<T[]> =>
    inOrder((await store.find(kind, parentKey(id))).filter((child) => parentOf(child) === id));
  return (await Promise.all(ids.map(of))).flat();
}

export function inOrder<T extends Entity>(entities: T[]): T[] {
  return entities.toSorted((a, b) => (hridOf(a) < hridOf(b) ? -1 : 1));
}

export function hridOf(entity: Entity): string {
  if (typeof entity.hrid === 'string') return entity.hrid;
  const field = (entity as MarcEntity).record.fields.find(({ tag }) => tag === '001');
  return field && 'value' in field ? field.value : entity.id;
}

/** The family's members of one type. Where it ends above them, they are all that lie beneath it. */
export async function membersOf(store: Store, family: Family, recordType: string): Promise<Entity[]> {
  const depth = depthOf(recordType);
  const ids = family[depth];
  const kind = kindOf(recordType);
  if (ids) return kind === MARC_KIND ? childrenOf(store, kind, ids) : load(store, kind, ids);
  const parents = family[depth - 1] ?? (await membersOf(store, family, 'HOLDINGS')).map(({ id }) => id);
  return childrenOf(store, kind, parents);
}

/** These ids, and those above them. */
export async function lineage(store: Store, depth: number, ids: string[]): Promise<Family> {
  if (depth === DEPTH.instance) return [ids];
  const parents = (await load(store, KINDS[depth as Depth], ids)).map(parentOf);
  return [...(await lineage(store, depth - 1, [...new Set(parents)])), ids];
}

/** Continues a family downwards with those members of `others` that lie beneath it. */
export async function extended(store: Store, family: Family, others: Family): Promise<Family> {
  const result = [...family];
  for (const ids of others.slice(family.length)) {
    const parents = result.at(-1);
    if (!parents || ids.length === 0) {
      result.push(ids);
      continue;
    }
    const entities = await load(store, KINDS[result.length as Depth], ids);
    result.push(entities.filter((entity) => parents.includes(parentOf(entity))).map(({ id }) => id));
  }
  return result;
}
