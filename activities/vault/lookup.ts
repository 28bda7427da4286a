import type { Document } from 'mongodb';
import { equalityKey } from '../../domain/bson';
import { TidemarkError } from '../../domain/errors';
import { inChunks } from '../../domain/lists';
import { readingsOf } from '../../domain/unit-id';
import type { Catalog, Entry } from './catalog';
import type { Vault } from './vault';

/** Bounds on finishedAt: from the first, up to but not including the second. */
export interface TimeRange {
  fromMs?: number;
  toMs?: number;
}

export function rangeFilter(collection: string, { fromMs, toMs }: TimeRange): Document {
  const bounds = { $gte: new Date(fromMs ?? -8.64e15), ...(toMs === undefined ? {} : { $lt: new Date(toMs) }) };
  return { collection, finishedAt: bounds };
}

/** The newest version of each unit that the typed ids may mean, and the ids that mean none. */
export async function entriesNamed(
  catalog: Catalog,
  collection: string,
  ids: string[],
  asOfMs?: number,
): Promise<{ entries: Entry[]; unknown: string[] }> {
  const keysOf = (id: string): string[] => readingsOf(id).map(equalityKey);
  const newest = await catalog.newest(collection, ids.flatMap(keysOf), asOfMs);
  return { entries: [...newest.values()], unknown: ids.filter((id) => !keysOf(id).some((key) => newest.has(key))) };
}

/** The units whose newest version finished in the range, by pages, in order of finishing. */
export async function* entriesBetween(
  catalog: Catalog,
  collection: string,
  range: TimeRange,
  asOfMs?: number,
): AsyncGenerator<Entry[]> {
  for await (const page of inChunks(catalog.find(rangeFilter(collection, range)).sort({ finishedAt: 1 }), 2000)) {
    const keys = page.map(({ unit }) => unit);
    const newest = await catalog.newest(collection, keys, asOfMs);
    yield page.filter(({ _id, unit }) => newest.get(unit)?._id === _id);
  }
}

export function notInVault(vault: Vault, ids: string[]): TidemarkError {
  const named = `${ids.slice(0, 10).join(', ')}${ids.length > 10 ? ', …' : ''}`;
  return new TidemarkError(
    'NOT_FOUND',
    `The vault at ${vault.store.location} has no ${named}. Check the id with \`tidemark vault list\`, and tidemark.vault.location.`,
  );
}
