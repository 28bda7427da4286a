import type { Collection, Db } from 'mongodb';
import { field, items, type RawValue, stringOf, withoutFields } from '../../../domain/bson';
import { TidemarkError } from '../../../domain/errors';
import type { Description } from '../../../domain/replica/methods';

interface Hello {
  msg?: string;
  hosts?: string[];
  topologyVersion?: { processId: unknown };
}

export async function describeCollection(collection: Collection): Promise<Description> {
  const { db, collectionName: name } = collection;
  const [info] = await firstBatch(db, { listCollections: 1, filter: { name } });
  const absent = { database: db.databaseName, uuid: null, servers: [], count: 0, collation: null, indexes: [] };
  if (!info) return absent;
  const kind = stringOf(field(info, 'type'));
  if (kind !== 'collection') {
    throw new TidemarkError('BAD_INPUT', `${name} is a ${kind}, which has no _id index. Name a plain collection.`);
  }
  const [hello, count, indexes] = await Promise.all([
    db.command({ isMaster: 1 }) as Promise<Hello>,
    collection.estimatedDocumentCount(),
    firstBatch(db, { listIndexes: name }),
  ]);
  const inner = (outer: string, wanted: string): Buffer | undefined => {
    const group = field(info, outer);
    return group && field(group.bytes, wanted)?.bytes;
  };
  const secondary = indexes.filter((index) => stringOf(field(index, 'name')) !== '_id_' && !field(index, 'clustered'));
  return {
    ...absent,
    // Some servers that speak MongoDB's protocol give no UUID.
    uuid: inner('info', 'uuid')?.toString('hex') ?? collection.namespace,
    servers: serversOf(hello),
    count,
    collation: inner('options', 'collation')?.toString('base64') ?? null,
    indexes: secondary.map((index) => withoutFields(index, ['ns']).toString('base64')),
  };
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
