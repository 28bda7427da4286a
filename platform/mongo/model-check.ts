import type { Collection, Db } from 'mongodb';
import { BsonType, entries } from '../../domain/bson';
import { TidemarkError } from '../../domain/errors';
import { collectionsOf, type DataModel } from '../../domain/model';
import { isMisspelling } from '../../domain/spelling';
import { findRaw } from './raw';

const QUICK_LOOK = 1000;
const SAMPLE = 20;

/** Returns the model's collections that do not exist, and refuses those in which ids cannot be matched exactly. */
export async function absentCollections(db: Db, model: DataModel): Promise<string[]> {
  const names = collectionsOf(model);
  const found = (await db.listCollections({}, { nameOnly: false }).toArray()).filter((c) => names.includes(c.name));
  for (const { name, type = 'collection', options } of found) {
    const kind = type !== 'collection' ? `is a ${type}` : options?.collation ? 'has a default collation' : undefined;
    if (kind === undefined) continue;
    throw new TidemarkError(
      'BAD_CONFIG',
      `${name} ${kind}, so its documents cannot be matched and deleted exactly. Name only plain collections under tidemark.model.`,
    );
  }
  return names.filter((name) => !found.some((collection) => collection.name === name));
}

export function absenceWarning(db: Db, absent: string[]): string {
  return `The database ${db.databaseName} has no ${absent.join(', ')}. If it should, check tidemark.model and TIDEMARK_MONGO_URL.`;
}

/**
 * Compares a model with the data, and only reads. A misspelt link would orphan every child, and a misspelt finishedAt
 * make every unit look unfinished, so those are refused. What may be innocent is returned as a warning.
 */
export async function modelWarnings(db: Db, model: DataModel): Promise<string[]> {
  const { parent, children } = model;
  const absent = await absentCollections(db, model);
  const vital = [parent.id, parent.finishedAt]
    .map((link) => ({ collection: parent.collection, link }))
    .concat(children);
  const warnings = await Promise.all(
    vital.map(({ collection, link }) => fieldWarning(db.collection(collection), link)),
  );
  return [...(absent.length > 0 ? [absenceWarning(db, absent)] : []), ...warnings.flat()];
}

/** False for an empty collection. It reads the whole collection if the answer is yes. */
export async function noneHas(collection: Collection, path: string): Promise<boolean> {
  const options = { projection: { _id: 1 } };
  return (
    !(await collection.findOne({ [path]: { $exists: true } }, options)) && !!(await collection.findOne({}, options))
  );
}

async function fieldWarning(collection: Collection, path: string): Promise<string[]> {
  const look = [
    { $limit: QUICK_LOOK },
    { $match: { [path]: { $exists: true } } },
    { $limit: 1 },
    { $project: { _id: 1 } },
  ];
  if ((await collection.aggregate(look).toArray()).length > 0) return [];
  const sample = await findRaw(collection, {}, { limit: SAMPLE });
  if (!(await noneHas(collection, path))) return [];
  const problem = `No document in ${collection.collectionName} has ${path}.`;
  const meant = sample.flatMap((one) => pathsIn(one, path.split('.').length)).find((one) => isMisspelling(path, one));
  if (meant === undefined) return [`${problem} If they should, check tidemark.model.`];
  throw new TidemarkError('BAD_CONFIG', `${problem} Did you mean ${meant}? Correct it under tidemark.model.`);
}

function pathsIn(document: Buffer, depth: number): string[] {
  return entries(document).flatMap(([name, { type, bytes }]) => {
    if (depth === 1) return [name];
    return type === BsonType.document ? pathsIn(bytes, depth - 1).map((rest) => `${name}.${rest}`) : [];
  });
}
