import type { Collection, Db } from 'mongodb';
import { BsonType, buildDocument, field, rawValue, stringOf, withField, withoutFields } from '../../../domain/bson';
import { TidemarkError } from '../../../domain/errors';
import type { Description, Identity } from '../../../domain/replica/methods';
import { collationIn, indexesOf, infoOf, uuidIn } from '../../../platform/mongo/collection-info';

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
  const info = await infoOf(collection);
  return info ? uuidText(info, collection) : null;
}

export async function describeCollection(collection: Collection): Promise<Description> {
  const { db } = collection;
  const info = await infoOf(collection);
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
    indexesOf(collection),
  ]);
  const uuid = uuidText(info, collection);
  const collation = collationIn(info)?.toString('base64') ?? null;
  const secondary = indexes.filter((index) => stringOf(field(index, 'name')) !== '_id_' && !field(index, 'clustered'));
  // An index with the simple collation is listed without one, and created without one it would get the collection's.
  const portable = (index: Buffer): Buffer =>
    withoutFields(collation && !field(index, 'collation') ? withField(index, 'collation', SIMPLE_COLLATION) : index, [
      'ns',
    ]);
  return { ...identity, uuid, count, collation, indexes: secondary.map((index) => portable(index).toString('base64')) };
}

function uuidText(info: Buffer, { namespace }: Collection): string {
  return uuidIn(info)?.toString('hex') ?? namespace;
}

/** Routers have many names for one cluster. */
function serversOf({ msg, hosts, topologyVersion }: Hello): string[] {
  if (msg === 'isdbgrid') return [];
  return hosts ?? (topologyVersion ? [String(topologyVersion.processId)] : []);
}
