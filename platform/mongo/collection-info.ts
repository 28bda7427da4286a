import type { Collection, Db } from 'mongodb';
import { field, items, type RawValue } from '../../domain/bson';

/** A collection's entry in the database's catalog, if it exists. */
export async function infoOf({ db, collectionName: name }: Collection): Promise<Buffer | undefined> {
  return (await firstBatch(db, { listCollections: 1, filter: { name } }))[0];
}

export function indexesOf({ db, collectionName: name }: Collection): Promise<Buffer[]> {
  return firstBatch(db, { listIndexes: name });
}

/**
 * The bytes of a BSON binary. A collection that is dropped and made again has another. Some servers that speak
 * MongoDB's protocol give none.
 */
export function uuidIn(info: Buffer): Buffer | undefined {
  return inner(info, 'info', 'uuid');
}

export function collationIn(info: Buffer): Buffer | undefined {
  return inner(info, 'options', 'collation');
}

function inner(info: Buffer, outer: string, wanted: string): Buffer | undefined {
  const group = field(info, outer);
  return group && field(group.bytes, wanted)?.bytes;
}

/** Raw, since decoding would reorder an index's fields that are named like numbers. */
async function firstBatch(db: Db, command: object): Promise<Buffer[]> {
  const cursor = (await db.command(command, { raw: true })).cursor as Buffer;
  return items((field(cursor, 'firstBatch') as RawValue).bytes);
}
