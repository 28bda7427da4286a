import { type Db, type Document, type IndexDescriptionInfo, MongoServerError } from 'mongodb';
import type { DataModel, JobSettings } from '../../domain/model';
import { absentCollections, modelWarnings } from './model-check';
import { isOutage, UNAUTHORIZED } from './errors';

export interface NeededIndex {
  collection: string;
  fields: string[];
  /** The index needs to hold only the documents in which this field is unset. */
  whereUnset?: string;
}

/** What both archive and purge need: paging by time, and finding a unit's documents. */
export function modelIndexes({ parent, children }: DataModel): NeededIndex[] {
  return [
    { collection: parent.collection, fields: [parent.id] },
    { collection: parent.collection, fields: [parent.finishedAt, parent.id] },
    ...children.map(({ collection, link }) => ({ collection, fields: [link] })),
  ];
}

export async function missingIndexes(db: Db, needed: NeededIndex[]): Promise<NeededIndex[]> {
  const missing = await Promise.all(
    needed.map(async (index) => {
      const present = await db.collection(index.collection).indexes();
      return present.some((candidate) => serves(candidate, index)) ? [] : [index];
    }),
  );
  return missing.flat();
}

/**
 * Creates the missing indexes where allowed, and returns a warning for each thing that stays missing. An absent
 * collection is not created, because that would hide a misspelt name.
 */
export async function prepareCollections(db: Db, job: JobSettings, needed: NeededIndex[]): Promise<string[]> {
  const absent = await absentCollections(db, job.model);
  const warnings = await modelWarnings(db, job.model);
  const wanted = needed.filter(({ collection }) => !absent.includes(collection));
  for (const index of await missingIndexes(db, wanted)) {
    if (job.createIndexes && (await createIndex(db, index))) continue;
    warnings.push(`An index is missing, so work is slow. Create it with ${createIndexCommand(index)}`);
  }
  return warnings;
}

export function createIndexCommand(index: NeededIndex): string {
  const options = index.whereUnset === undefined ? '' : `, ${JSON.stringify(partialOptions(index))}`;
  const key = keyOf(index).map(([field]) => `${JSON.stringify(field)}:1`);
  return `db.getCollection(${JSON.stringify(index.collection)}).createIndex({${key.join(',')}}${options})`;
}

/** Has old documents of Tidemark's own removed. Cosmos DB refuses such an index, and there they simply stay. */
export async function expireOwnDocuments(db: Db, collection: string, field: string, afterMs: number): Promise<void> {
  try {
    await db.collection(collection).createIndex({ [field]: 1 }, { expireAfterSeconds: afterMs / 1000 });
  } catch (error) {
    if (!(error instanceof MongoServerError) || isOutage(error)) throw error;
  }
}

function keyOf({ fields }: NeededIndex): Array<[string, 1]> {
  return [...new Set(fields)].map((field) => [field, 1]);
}

function partialOptions({ whereUnset }: NeededIndex): Document {
  return whereUnset === undefined ? {} : { partialFilterExpression: { [whereUnset]: null } };
}

function serves(present: IndexDescriptionInfo, needed: NeededIndex): boolean {
  const keys = Object.entries(present.key);
  const direction = keys[0]?.[1];
  const leads = keyOf(needed).every(([field], i) => keys[i]?.[0] === field && keys[i][1] === direction);
  const filter = JSON.stringify(present.partialFilterExpression);
  const complete = filter === undefined || filter === JSON.stringify(partialOptions(needed).partialFilterExpression);
  return leads && typeof direction === 'number' && complete && !present.hidden && !present.collation;
}

async function createIndex(db: Db, index: NeededIndex): Promise<boolean> {
  const name = `tidemark_${[...new Set(index.fields)].join('_')}`;
  try {
    await db.collection(index.collection).createIndex(new Map(keyOf(index)), { name, ...partialOptions(index) });
    return true;
  } catch (error) {
    if (!(error instanceof MongoServerError) || isOutage(error)) throw error;
    // Some servers that speak MongoDB's protocol have no partial indexes.
    const worthAnotherTry = index.whereUnset !== undefined && error.code !== UNAUTHORIZED;
    return worthAnotherTry && createIndex(db, { ...index, whereUnset: undefined });
  }
}
