import { type ClientSession, type Collection, type Document, type FindOptions, BSON } from 'mongodb';
import { equalityKey, field, items, type RawValue } from '../../domain/bson';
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

export interface RawOptions {
  projection?: Document;
  sort?: Map<string, 1>;
  limit?: number;
  session?: ClientSession;
}

export async function findRaw(collection: Collection, filter: Document, options: RawOptions = {}): Promise<Buffer[]> {
  const whole = await findInOneReply(collection, filter, options);
  if (whole) return whole;
  const batches: Buffer[][] = [];
  for await (const batch of rawBatches(collection, filter, options)) batches.push(batch);
  return batches.flat();
}

/**
 * The documents of a query whose result fits one 16 MiB reply, or undefined. The driver's cursors make several objects
 * for each document, even a raw one; this makes one.
 */
export async function findInOneReply(
  { db, collectionName }: Collection,
  filter: Document,
  { session, ...shape }: RawOptions,
): Promise<Buffer[] | undefined> {
  const find = { find: collectionName, filter, ...shape, batchSize: 2 ** 31 - 1 };
  const cursor = (await db.command(find, { raw: true, session })).cursor as Buffer;
  const [id, batch] = [field(cursor, 'id')?.bytes.readBigInt64LE(), field(cursor, 'firstBatch')];
  if (id === 0n && batch) return items(batch.bytes);
  await db.command({ killCursors: collectionName, cursors: [BSON.Long.fromBigInt(id ?? 0n)] }, { session });
  return undefined;
}

/** The batches of a `find` command with these fields. It makes one object for each document, like `findInOneReply`. */
export async function* commandBatches(collection: Collection, shape: Document): AsyncGenerator<Buffer[]> {
  const { db, collectionName } = collection;
  const { replicaSet, hosts, srvHost, loadBalanced } = db.client.options;
  // Only the driver's own cursor sends each getMore to the router that began it.
  if (!replicaSet && (hosts.length > 1 || srvHost || loadBalanced)) {
    const { filter, ...options } = shape;
    yield* rawBatches(collection, filter as Document, { ...options, readPreference: 'primary' });
    return;
  }
  const session = db.client.startSession({ causalConsistency: false });
  let command: Document = { find: collectionName, batchSize: 2 ** 31 - 1, ...shape };
  const batchSize = command.batchSize as number;
  let id = 0n;
  try {
    do {
      const cursor = (await db.command(command, { raw: true, session })).cursor as Buffer;
      id = field(cursor, 'id')?.bytes.readBigInt64LE() ?? 0n;
      command = { getMore: BSON.Long.fromBigInt(id), collection: collectionName, batchSize };
      yield items(((field(cursor, 'firstBatch') ?? field(cursor, 'nextBatch')) as RawValue).bytes);
    } while (id !== 0n);
  } finally {
    // The server ends an abandoned cursor in time, so a failure here must not hide the one that led here.
    const kill = { killCursors: collectionName, cursors: [BSON.Long.fromBigInt(id)] };
    if (id !== 0n) await Promise.allSettled([db.command(kill, { session })]);
    await session.endSession();
  }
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
  options?: RawOptions,
): Promise<Set<string>> {
  const documents = await findRaw(collection, filter, { ...options, projection: only(idField) });
  return new Set(documents.flatMap((document) => valueAt(document, idField) ?? []).map(equalityKey));
}
