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

/** What to read, and the other versions of the same units that have other contents. */
export interface Choice {
  entries: Entry[];
  passedOver: Entry[];
}

/** The newest version of each unit that the typed ids may mean, and the ids that mean none. */
export async function entriesNamed(
  catalog: Catalog,
  collection: string,
  ids: string[],
  asOfMs?: number,
): Promise<Choice & { unknown: string[] }> {
  const keysOf = (id: string): string[] => readingsOf(id).map(equalityKey);
  const versions = await catalog.versionsOf(collection, ids.flatMap(keysOf), asOfMs);
  const choice = choose(versions, versions);
  const found = new Set(choice.entries.map(({ unit }) => unit));
  return { ...choice, unknown: ids.filter((id) => !keysOf(id).some((key) => found.has(key))) };
}

/** The units whose newest version finished in the range, by pages, in order of finishing. */
export async function* entriesBetween(
  catalog: Catalog,
  collection: string,
  range: TimeRange,
  asOfMs?: number,
): AsyncGenerator<Choice> {
  for await (const page of inChunks(catalog.find(rangeFilter(collection, range)).sort({ finishedAt: 1 }), 2000)) {
    const keys = page.map(({ unit }) => unit);
    yield choose(page, await catalog.versionsOf(collection, keys, asOfMs));
  }
}

/** An id can come back after a purge, as a new and much smaller unit. So an older version is never skipped in silence. */
function choose(candidates: Entry[], versions: Entry[]): Choice {
  const newest = new Map(versions.map((entry) => [entry.unit, entry]));
  const isHidden = ({ unit, archivedAt, digest }: Entry): boolean => {
    const front = newest.get(unit);
    return front !== undefined && front.archivedAt > archivedAt && front.digest !== digest;
  };
  return {
    entries: candidates.filter(({ _id, unit }) => newest.get(unit)?._id === _id),
    passedOver: candidates.filter(isHidden),
  };
}

export function notInVault(vault: Vault, ids: string[]): TidemarkError {
  const named = `${ids.slice(0, 10).join(', ')}${ids.length > 10 ? ', …' : ''}`;
  return new TidemarkError(
    'NOT_FOUND',
    `The vault at ${vault.store.location} has no ${named}. Check the id with \`tidemark vault list\`, and tidemark.vault.location.`,
  );
}
