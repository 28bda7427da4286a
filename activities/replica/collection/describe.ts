import type { Collection, Db } from 'mongodb';
import {
  BsonType,
  buildDocument,
  field,
  items,
  rawValue,
  type RawValue,
  stringOf,
  withField,
  withoutFields,
} from '../../../domain/bson';
import { TidemarkError } from '../../../domain/errors';
import type { Description, Identity } from '../../../domain/replica/methods';

interface Hello {
  msg?: string;
  hosts?: string[];
  topologyVersion?: { processId: unknown };
}

const SIMPLE_COLLATION = { type: BsonType.document, bytes: buildDocument([['locale', rawValue('simple')]]) };

export async function identify(db: Db): Promise<Identity> {
  return { database: db.databaseName, servers: serversOf(await db.command({ isMaster: 1 })) };
}

/** Null if the collection does not exist. One that is dropped and made again has another. */
export async function uuidOf(collection: Collection): Promise<string | null> {
  const info = await listed(collection);
  return info ? uuidIn(info, collection) : null;
}

export async function describeCollection(collection: Collection): Promise<Description> {
  const { db, collectionName: name } = collection;
  const info = await listed(collection);
  const absent = { database: db.databaseName, uuid: null, servers: [], count: 0, collation: null, indexes: [] };
  if (!info) return absent;
  const kind = stringOf(field(info, 'type'));
  if (kind !== 'collection') {
    throw new TidemarkError(
      'BAD_INPUT',
      `${collection.namespace} is a ${kind}, which has no _id index. Name a plain collection.`,
    );
  }
  const [identity, count, indexes] = await Promise.all([
    identify(db),
    collection.estimatedDocumentCount(),
    firstBatch(db, { listIndexes: name }),
  ]);
  const uuid = uuidIn(info, collection);
  const collation = inner(info, 'options', 'collation')?.toString('base64') ?? null;
  const secondary = indexes.filter((index) => stringOf(field(index, 'name')) !== '_id_' && !field(index, 'clustered'));
  // An index with the simple collation is listed without one, and created without one it would get the collection's.
  const portable = (index: Buffer): Buffer =>
    withoutFields(collation && !field(index, 'collation') ? withField(index, 'collation', SIMPLE_COLLATION) : index, [
      'ns',
    ]);
  return { ...identity, uuid, count, collation, indexes: secondary.map((index) => portable(index).toString('base64')) };
}

async function listed({ db, collectionName: name }: Collection): Promise<Buffer | undefined> {
  return (await firstBatch(db, { listCollections: 1, filter: { name } }))[0];
}

/** Some servers that speak MongoDB's protocol give no UUID. */
function uuidIn(info: Buffer, { namespace }: Collection): string {
  return inner(info, 'info', 'uuid')?.toString('hex') ?? namespace;
}

function inner(info: Buffer, outer: string, wanted: string): Buffer | undefined {
  const group = field(info, outer);
  return group && field(group.bytes, wanted)?.bytes;
}

/** Routers have many names for one cluster. */
function serversOf({ msg, hosts, topologyVersion }: Hello): string[] {
  if (msg === 'isdbgrid') return [];
  return hosts ?? (topologyVersion ? [String(topologyVersion.processId)] : []);
}

/** Raw, since decoding would reorder an index's fields that are named like numbers. */
async function firstBatch(db: Db, command: object): Promise<Buffer[]> {
  const cursor = (await db.command(command, { raw: true })).cursor as Buffer;
  return items((field(cursor, 'firstBatch') as RawValue).bytes);
}
