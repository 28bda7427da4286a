import type { Collection, CollectionInfo, Db } from 'mongodb';
import { equalityKey, idOf, type RawValue } from '../../domain/bson';
import { describeSample, type Sample } from '../../domain/init/sample';
import { OWN_COLLECTIONS } from '../../domain/model';
import { SECOND_MS } from '../../domain/time';
import { valueAt } from '../../domain/unit';
import { isCollectionName, isFieldName } from '../config/model';
import { isOneOf } from './filters';
import { only, rawBatches } from './raw';

/** Of each end of a collection. */
const SAMPLE = { documents: 100, bytes: 4 * 1024 * 1024 };
const UNINDEXED_LOOK = 5000;
const ENDS = [1, -1] as const;
const maxTimeMS = 30 * SECOND_MS;

/** The user's collections, and those among them that a data model can name. */
export async function userCollections(db: Db): Promise<{ all: string[]; usable: string[] }> {
  const own: string[] = Object.values(OWN_COLLECTIONS);
  const found = (await db.listCollections({}, { nameOnly: false }).toArray()).filter(
    ({ name }) => !own.includes(name) && !/^(system\.|import\.\w+\.)/.test(name),
  );
  const isUsable = ({ name, type = 'collection', options }: CollectionInfo): boolean =>
    type === 'collection' && !options?.collation && !options?.capped && isCollectionName(name);
  const names = (some: CollectionInfo[]): string[] => some.map(({ name }) => name).sort();
  return { all: names(found), usable: names(found.filter(isUsable)) };
}

/** The first documents show finished work, and the last ones today's fields. */
export async function sampleOf(collection: Collection): Promise<Sample> {
  const documents = new Map<string, Buffer>();
  for (const $natural of ENDS) {
    let room = SAMPLE.bytes;
    const options = { hint: { $natural }, limit: SAMPLE.documents, batchSize: 20, maxTimeMS };
    for await (const batch of rawBatches(collection, {}, options)) {
      for (const document of batch) {
        documents.set(equalityKey(idOf(document)), document);
        room -= document.length;
      }
      if (room < 0) break;
    }
  }
  return describeSample(collection.collectionName, [...documents.values()], isFieldName);
}

/** Tells how many of some values a field has. Without an index on it, it knows only the collection's two ends. */
export async function lookUpIn(collection: Collection, path: string): Promise<(ids: RawValue[]) => Promise<number>> {
  const keysOf = async (batches: AsyncIterable<Buffer[]>, keys = new Set<string>()): Promise<Set<string>> => {
    for await (const batch of batches) {
      for (const id of batch.flatMap((document) => valueAt(document, path) ?? [])) keys.add(equalityKey(id));
    }
    return keys;
  };
  const options = { projection: only(path), limit: UNINDEXED_LOOK, maxTimeMS };
  const indexed = (await collection.indexes()).some(
    ({ key, partialFilterExpression, collation, hidden }) =>
      Object.keys(key)[0] === path &&
      typeof key[path] === 'number' &&
      !partialFilterExpression &&
      !collation &&
      !hidden,
  );
  if (indexed) return async (ids) => (await keysOf(rawBatches(collection, isOneOf(path, ids), options))).size;
  const known = new Set<string>();
  for (const $natural of ENDS) await keysOf(rawBatches(collection, {}, { ...options, hint: { $natural } }), known);
  return (ids) => Promise.resolve(ids.filter((id) => known.has(equalityKey(id))).length);
}
