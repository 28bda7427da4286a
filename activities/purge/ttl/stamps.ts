import type { Db, Document } from 'mongodb';
import { isUsableId, type RawValue, rawValue, withField } from '../../../domain/bson';
import { mapConcurrently } from '../../../domain/concurrency';
import type { DataModel, ParentCollection } from '../../../domain/model';
import { EXPIRES_AT, LONGEST_TTL_SECONDS, TTL, ttlSeconds } from '../../../domain/purge/expiry';
import { valueAt } from '../../../domain/unit';
import { serverTime } from '../../../platform/mongo/connection';
import { allOf, isOneOf } from '../../../platform/mongo/filters';
import { only, rawBatches } from '../../../platform/mongo/raw';
import { type ExpiryState, ExpiryStore } from './state';

/**
 * A date to expire at, null for none, or a pin. A pin is text, which no TTL index acts on, and later pins sort after
 * earlier ones. No write replaces a pin later than the one its author saw, so a job that looked before a hold was
 * placed cannot undo that hold.
 */
export type Expiry = Date | string | null;

export interface Stamp {
  ids: RawValue[];
  expiry: Expiry;
  /** The pin that was on the parent when the decision was made, or the empty string. */
  seenPin: string;
}

type Server = ExpiryState['server'];

export async function newPin(db: Db): Promise<string> {
  return `held since ${(await serverTime(db)).toISOString()}`;
}

export async function stampParents(db: Db, server: Server, { parent }: DataModel, stamps: Stamp[]): Promise<void> {
  await write(db, server, { collection: parent.collection, link: parent.id }, stamps);
}

export async function stampChildren(db: Db, server: Server, { children }: DataModel, stamps: Stamp[]): Promise<void> {
  await mapConcurrently(children, children.length, (child) => write(db, server, child, stamps));
}

/** In TTL mode, takes the expiry off every document of the matching units. */
export async function pinIfExpiring(db: Db, parent: ParentCollection, filter: Document): Promise<void> {
  const state = await new ExpiryStore(db, parent).inUse();
  if (!state) return;
  const pin = await newPin(db);
  const options = { projection: only(parent.id), batchSize: 1000 };
  for await (const parents of rawBatches(db.collection(parent.collection), filter, options)) {
    const ids = parents.map((document) => valueAt(document, parent.id)).filter(isUsableId);
    // Parents first: if this is cut short, the sync job copies their pin to the children.
    await stampParents(db, state.server, state.model, [{ ids, expiry: pin, seenPin: pin }]);
    await stampChildren(db, state.server, state.model, [{ ids, expiry: pin, seenPin: pin }]);
  }
}

/** In TTL mode, a function that pins a document before it is inserted. Its old expiry would remove it at once. */
export async function pinnerIfExpiring(db: Db, parent: ParentCollection): Promise<((raw: Buffer) => Buffer) | null> {
  const state = await new ExpiryStore(db, parent).inUse();
  if (!state) return null;
  const fields = Object.entries(fieldsFor(state.server, await newPin(db)));
  return (raw) => fields.reduce((document, [name, value]) => withField(document, name, rawValue(value)), raw);
}

async function write(
  db: Db,
  server: Server,
  where: { collection: string; link: string },
  stamps: Stamp[],
): Promise<void> {
  const writes = stamps.map(({ ids, expiry, seenPin }) => {
    const differs = expiry === null && server === 'cosmos' ? cosmosStillExpires() : { [EXPIRES_AT]: { $ne: expiry } };
    const filter = allOf(isOneOf(where.link, ids), differs, { [EXPIRES_AT]: { $not: { $gt: seenPin } } });
    return { updateMany: { filter, update: { $set: fieldsFor(server, expiry) } } };
  });
  if (writes.length > 0) await db.collection(where.collection).bulkWrite(writes, { ordered: false });
}

/** On Cosmos DB a document without a `ttl` of its own expires with the index's. */
function cosmosStillExpires(): Document {
  return { $or: [{ [EXPIRES_AT]: { $ne: null } }, { [TTL]: { $ne: LONGEST_TTL_SECONDS } }] };
}

function fieldsFor(server: Server, expiry: Expiry): Document {
  if (server === 'mongodb') return { [EXPIRES_AT]: expiry };
  const seconds = expiry instanceof Date ? ttlSeconds(expiry.getTime() - Date.now()) : LONGEST_TTL_SECONDS;
  return { [EXPIRES_AT]: expiry, [TTL]: seconds };
}
