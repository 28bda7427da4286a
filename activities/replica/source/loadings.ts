import { randomUUID } from 'node:crypto';
import { type Collection, type Db } from 'mongodb';
import { requireFormat, TidemarkError } from '../../../domain/errors';
import { OWN_COLLECTIONS } from '../../../domain/model';
import type { Range } from '../../../domain/replica/digest';
import { keyOfDocument } from '../../../domain/replica/key';
import { DAY_MS } from '../../../domain/time';
import { ignoreDuplicates } from '../../../platform/mongo/errors';
import { expireOwnDocuments } from '../../../platform/mongo/indexes';
import { type Documents, isQueryable } from '../collection/documents';

export interface Partition extends Range {
  limit?: number;
  last?: boolean;
}

/** One document is the loading itself, and the others are its partitions. Their ids sort in that order. */
interface Stored extends Partial<Partition> {
  _id: string;
  format: number;
  type: string;
  index?: number;
  at: Date;
}

const FORMAT = 1;
const KEPT_MS = 30 * DAY_MS;
/** What a document costs beyond its own bytes, so that tiny ones make no partition of millions. */
const CONTAINER_BYTES = 100;
const SIZES = { _id: 1, size: { $bsonSize: '$$ROOT' } };
/** A computed field comes last, so a row ends with the Int32 and its terminator. */
const SIZE_FROM_END = 5;
/** A full reply would hold half a million. */
const SIZES_AT_ONCE = 20_000;

const idOf = (loadingId: string, index: number): string => `${loadingId}/${String(index).padStart(10, '0')}`;
const allOf = (loadingId: string): { _id: { $gte: string; $lt: string } } => ({
  _id: { $gte: loadingId, $lt: `${loadingId}0` },
});

/** The key boundaries of each loading. They are stored, so that an index means the same after a crash. */
export class Loadings {
  private readonly stored: Collection<Stored>;

  constructor(private readonly db: Db) {
    this.stored = db.collection(OWN_COLLECTIONS.replicaLoadings);
  }

  async open(type: string): Promise<string> {
    const _id = randomUUID();
    await expireOwnDocuments(this.db, this.stored.collectionName, 'at', KEPT_MS);
    await this.stored.insertOne({ _id, format: FORMAT, type, at: new Date() });
    return _id;
  }

  /** The last partition that is worked out, or else the loading itself. */
  async newest(loadingId: string): Promise<Stored> {
    return required(loadingId, await this.stored.findOne(allOf(uuidOf(loadingId)), { sort: { _id: -1 } }));
  }

  /** The last partition that a failover cannot take back. Planning it again could move its end past unloaded keys. */
  settled(loadingId: string): Promise<Stored | null> {
    return this.stored.findOne(allOf(uuidOf(loadingId)), { sort: { _id: -1 }, readConcern: { level: 'majority' } });
  }

  async partition(loadingId: string, index: number): Promise<Partition & { type: string }> {
    const found = await this.stored.findOne({ _id: idOf(uuidOf(loadingId), index) });
    return required(loadingId, found) as Stored & Partition;
  }

  async remove(loadingId: string): Promise<void> {
    await this.stored.deleteMany(allOf(uuidOf(loadingId)));
  }

  /** Goes on from the last stored boundary. It stops early if another process stores the next one first. */
  async plan(loadingId: string, documents: Documents, maxBytes: number, signal: AbortSignal): Promise<void> {
    const { type, index: newest = -1, to = null, last } = await this.newest(loadingId);
    if (last) return;
    let next = newest + 1;
    for await (const partitions of partitionsOf(documents, to, maxBytes)) {
      signal.throwIfAborted();
      const shared = { format: FORMAT, type, at: new Date() };
      const stored = partitions.map((one, i) => ({
        _id: idOf(loadingId, next + i),
        ...shared,
        index: next + i,
        ...one,
      }));
      next += partitions.length;
      try {
        if (stored.length > 0) await this.stored.insertMany(stored, { ordered: true });
      } catch (error) {
        return ignoreDuplicates(error);
      }
    }
  }
}

/** The newest document is a partition of its own, so that what is added during the load swells none. */
async function* partitionsOf(documents: Documents, from: string | null, maxBytes: number): AsyncGenerator<Partition[]> {
  let bytes = 0;
  let newest: Buffer | undefined;
  for await (const batch of documents.scan({ from, to: null }, { projection: SIZES, batchSize: SIZES_AT_ONCE })) {
    const partitions: Partition[] = [];
    for (const row of batch) {
      const size = row.readInt32LE(row.length - SIZE_FROM_END) + CONTAINER_BYTES;
      const to = bytes > 0 && bytes + size > maxBytes ? keyOfDocument(row) : undefined;
      if (to !== undefined && isQueryable(to)) {
        partitions.push({ from, to });
        [from, bytes] = [to, 0];
      }
      bytes += size;
      newest = row;
    }
    yield partitions;
  }
  const end = newest && keyOfDocument(newest);
  if (end === undefined || !isQueryable(end)) yield [{ from, to: null, last: true }];
  else yield [...(end === from ? [] : [{ from, to: end }]), { from: end, to: null, limit: 1, last: true }];
}

/** Anything else could stand for the ids of other loadings too. */
function uuidOf(loadingId: string): string {
  if (typeof loadingId === 'string' && loadingId.length === 36) return loadingId;
  throw new TidemarkError('BAD_INPUT', 'That is no loadingId of this Source. Use the one that initLoad returned.');
}

function required(loadingId: string, found: Stored | null): Stored {
  if (!found)
    throw new TidemarkError('WORK_FAILED', `The Source no longer has the loading ${loadingId}. Run the Init again.`);
  requireFormat(`The loading ${loadingId}`, found.format, FORMAT);
  return found;
}
