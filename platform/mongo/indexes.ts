import { type Db, type Document, type IndexDescriptionInfo, MongoServerError } from 'mongodb';
import { TidemarkError } from '../../domain/errors';
import { collectionsOf, type DataModel, type JobSettings } from '../../domain/model';

export interface NeededIndex {
  collection: string;
  fields: string[];
  /** The index needs to hold only the documents in which this field is unset. */
  whereUnset?: string;
}

const UNAUTHORIZED = 13;

/** What both archive and purge need: paging by time, and finding a unit's documents. */
export function modelIndexes({ parent, children }: DataModel): NeededIndex[] {
  return [
    { collection: parent.collection, fields: [parent.id] },
    { collection: parent.collection, fields: [parent.finishedAt, parent.id] },
    ...children.map(({ collection, link }) => ({ collection, fields: [link] })),
  ];
}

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
  const warnings = absent.length > 0 ? [absenceWarning(db, absent)] : [];
  const wanted = needed.filter(({ collection }) => !absent.includes(collection));
  for (const index of await missingIndexes(db, wanted)) {
    if (job.createIndexes && (await createIndex(db, index))) continue;
    warnings.push(`An index is missing, so work is slow. Create it with ${createIndexCommand(index)}`);
  }
  return warnings;
}

export function absenceWarning(db: Db, absent: string[]): string {
  return `The database ${db.databaseName} has no ${absent.join(', ')}. If it should, check tidemark.model and TIDEMARK_MONGO_URL.`;
}

export function createIndexCommand(index: NeededIndex): string {
  const options = index.whereUnset === undefined ? '' : `, ${JSON.stringify(partialOptions(index))}`;
  const key = keyOf(index).map(([field]) => `${JSON.stringify(field)}:1`);
  return `db.getCollection(${JSON.stringify(index.collection)}).createIndex({${key.join(',')}}${options})`;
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
    if (!(error instanceof MongoServerError)) throw error;
    // Some servers that speak MongoDB's protocol have no partial indexes.
    const worthAnotherTry = index.whereUnset !== undefined && error.code !== UNAUTHORIZED;
    return worthAnotherTry && createIndex(db, { ...index, whereUnset: undefined });
  }
}
