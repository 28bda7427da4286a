import {
  type AnyBulkWriteOperation,
  type Collection,
  type Db,
  type Document,
  type Filter,
  type FindCursor,
  MongoBulkWriteError,
} from 'mongodb';
import { OWN_COLLECTIONS } from '../../domain/model';
import type { Approval } from '../../domain/settings/approval';
import type { HistoryRow, Setting } from '../../domain/settings/setting';
import { ignoreDuplicates } from '../../platform/mongo/errors';

export const GRANTED = { status: 'APPROVED' } as const;
export const UNRECORDED: Filter<Setting> = { 'outbox.revision': { $gt: 0 } };

export function dueBy(now: Date): Filter<Setting> {
  return { 'scheduled.activeFromDate': { $lte: now } };
}

/** The ids of a type's settings, which `0` ends because it follows the slash. */
export function idsOfType(type: string, afterKey = ''): { $gt: string; $lt: string } {
  return { $gt: `${type}/${afterKey}`, $lt: `${type}0` };
}

/** No reply exceeds 16 MiB, so neither does a batch, however large the payloads. */
export async function* batchesOf<T>(cursor: FindCursor<T>, size = 100_000): AsyncGenerator<T[]> {
  try {
    for (cursor.batchSize(size); await cursor.hasNext();) yield cursor.readBufferedDocuments();
  } finally {
    await cursor.close();
  }
}

export interface Step {
  /** As it was read; undefined if there was no document. */
  before: Setting | undefined;
  after: Setting;
}

export class SettingStore {
  readonly settings: Collection<Setting>;
  readonly approvals: Collection<Approval>;
  readonly history: Collection<HistoryRow>;

  constructor(db: Db) {
    this.settings = db.collection(OWN_COLLECTIONS.settings);
    this.approvals = db.collection(OWN_COLLECTIONS.settingApprovals);
    this.history = db.collection(OWN_COLLECTIONS.settingHistory);
  }

  async prepare(): Promise<void> {
    const where = (partialFilterExpression: Document): Document => ({ partialFilterExpression });
    await Promise.all([
      this.settings.createIndexes([
        { key: { 'outbox.revision': 1 }, ...where(UNRECORDED) },
        { key: { 'scheduled.activeFromDate': 1 }, sparse: true },
      ]),
      this.approvals.createIndexes([{ key: { setting: 1 } }, { key: { status: 1, decidedDate: 1 } }]),
      this.history.createIndex({ setting: 1, sequence: 1 }),
    ]);
  }

  /** Writes each setting unless another writer has changed it since it was read. False if any had been. */
  async advance(steps: Step[]): Promise<boolean> {
    if (steps.length === 0) return true;
    try {
      const { insertedCount, matchedCount } = await this.settings.bulkWrite(steps.map(writeOf), { ordered: false });
      return insertedCount + matchedCount === steps.length;
    } catch (error) {
      if (!(error instanceof MongoBulkWriteError)) throw error;
      ignoreDuplicates(error);
      return false;
    }
  }
}

/** It adds to the outbox and does not replace it, because capture takes entries out at any time. */
function writeOf({ before, after }: Step): AnyBulkWriteOperation<Setting> {
  if (!before) return { insertOne: { document: after } };
  const { _id, revision, sequence, recorded, current, scheduled, outbox } = after;
  const update = {
    $set: { revision, sequence, recorded, current, scheduled },
    $push: { outbox: { $each: outbox.slice(before.outbox.length) } },
  };
  return { updateOne: { filter: { _id, revision: before.revision }, update } };
}
