import type { Collection, Document, FindOptions } from 'mongodb';
import { equalityKey } from '../../domain/bson';
import { valueAt } from '../../domain/unit';

/** Yields each batch of a query as undecoded BSON. */
export async function* rawBatches(
  collection: Collection,
  filter: Document,
  options: FindOptions = {},
): AsyncGenerator<Buffer[]> {
  // Without a batch size, the first reply stops at 101 documents.
  const cursor = collection.find<Buffer>(filter, { batchSize: 100_000, ...options, raw: true });
  try {
    while (await cursor.hasNext()) yield cursor.readBufferedDocuments();
  } finally {
    await cursor.close();
  }
}

export async function findRaw(collection: Collection, filter: Document, options?: FindOptions): Promise<Buffer[]> {
  const batches: Buffer[][] = [];
  for await (const batch of rawBatches(collection, filter, options)) batches.push(batch);
  return batches.flat();
}

/** A projection of the given paths. One inside another is left out, since MongoDB refuses the pair. */
export function only(...paths: string[]): Document {
  const outermost = paths.filter((path) => !paths.some((other) => path.startsWith(`${other}.`)));
  return Object.fromEntries(outermost.map((path) => [path, 1]));
}

/** The equality keys of the ids of the documents that match. */
export async function findIdKeys(
  collection: Collection,
  idField: string,
  filter: Document,
  options?: FindOptions,
): Promise<Set<string>> {
  const documents = await findRaw(collection, filter, { ...options, projection: only(idField) });
  return new Set(documents.flatMap((document) => valueAt(document, idField) ?? []).map(equalityKey));
}
