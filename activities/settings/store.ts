import type { Collection, Db, Document, Filter, FindCursor, FindOptions } from 'mongodb';
import { mapConcurrently } from '../../domain/concurrency';
import { chunksByWeight, sum } from '../../domain/lists';
import { OWN_COLLECTIONS } from '../../domain/model';
import type { Approval } from '../../domain/settings/approval';
import { readPlain } from '../../domain/settings/plain-reader';
import type { HistoryRow, Setting } from '../../domain/settings/setting';
import { rawBatches } from '../../platform/mongo/raw';
import { writeUnlessPresent } from '../../platform/mongo/raw-writes';

export const GRANTED = { status: 'APPROVED' } as const;
export const UNRECORDED: Filter<Setting> = { 'outbox.revision': { $gt: 0 } };
/** APPLIED sorts before every other status. Nearly all approvals end in it, and it is a write less not to index them. */
const UNAPPLIED = { status: { $gt: 'APPLIED' } };
/** Spares the server a choice of plan for each statement. */
const BY_ID = { hint: { _id: 1 } };
/** At three bytes each, they stay far below the 16 MiB of a statement. */
const MAX_GROUP_CHARACTERS = 2_000_000;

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

type Update = Step & { before: Setting };

export class SettingStore {
  readonly settings: Collection<Setting>;
  readonly approvals: Collection<Approval>;
  readonly history: Collection<HistoryRow>;

  constructor(private readonly db: Db) {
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
      this.approvals.createIndexes([
        { key: { setting: 1 } },
        { key: { status: 1, decidedDate: 1 }, name: 'unapplied', ...where(UNAPPLIED) },
      ]),
      this.history.createIndex({ setting: 1, sequence: 1 }),
    ]);
  }

  /** Those of the settings that have a document, in batches of at most 16 MiB. */
  async *settingsOf<T = Setting>(ids: string[], options?: FindOptions): AsyncGenerator<T[]> {
    const batches = rawBatches(this.db.collection(OWN_COLLECTIONS.settings), { _id: { $in: ids } }, options);
    for await (const raws of batches) yield raws.map((raw) => readPlain(raw) as T);
  }

  /** Writes each setting unless another writer has changed it since it was read. False if any had been. */
  async advance(steps: Step[]): Promise<boolean> {
    const inserts = steps.flatMap(({ before, after }) => (before ? [] : [after]));
    const updates = updatesOf(steps.filter((step): step is Update => step.before !== undefined));
    const writes = [
      ['insert', inserts],
      ['update', updates],
    ] as const;
    const counts = await mapConcurrently(writes, writes.length, ([command, statements]) =>
      writeUnlessPresent(this.db, command, OWN_COLLECTIONS.settings, statements),
    );
    return sum(counts) === steps.length;
  }

  async addToHistory(rows: HistoryRow[]): Promise<void> {
    await writeUnlessPresent(this.db, 'insert', OWN_COLLECTIONS.settingHistory, rows);
  }

  /** Passes over those that have ended already. */
  async endApprovals(ids: string[], status: 'APPLIED' | 'CONFLICT'): Promise<void> {
    if (ids.length > 0) await this.approvals.updateMany({ _id: { $in: ids }, ...GRANTED }, { $set: { status } }, BY_ID);
  }
}

/** Capture takes entries out of an outbox at any time, so only an empty one can be written over. */
function updatesOf(updates: Update[]): Document[] {
  const whole = updates.filter(({ before }) => before.outbox.length === 0);
  const groups = chunksByWeight(whole, MAX_GROUP_CHARACTERS, ({ after }) => charactersOf(after));
  return [...groups.map(replacing), ...updates.filter(({ before }) => before.outbox.length > 0).map(appending)];
}

function charactersOf({ current, scheduled, outbox }: Setting): number {
  return sum([current, scheduled, ...outbox].map((version) => (version?.payload.length ?? 0) + 1000));
}

/** One statement for many settings costs the server half as much as one for each. */
function replacing(group: Update[]): Document {
  const [{ before, after }] = group as [Update];
  if (group.length === 1) return { q: { _id: after._id, revision: before.revision }, u: after, ...BY_ID };
  const ids = group.map((update) => update.after._id);
  const own = (values: unknown[]): Document => ({
    $arrayElemAt: [{ $literal: values }, { $indexOfArray: [{ $literal: ids }, '$_id'] }],
  });
  return {
    q: { _id: { $in: ids }, $expr: { $eq: ['$revision', own(group.map((update) => update.before.revision))] } },
    u: [{ $replaceWith: own(group.map((update) => update.after)) }],
    multi: true,
    ...BY_ID,
  };
}

function appending({ before, after }: Update): Document {
  const { _id, revision, sequence, recorded, current, scheduled, outbox } = after;
  const $push = { outbox: { $each: outbox.slice(before.outbox.length) } };
  const u = { $set: { revision, sequence, recorded, current, scheduled }, $push };
  return { q: { _id, revision: before.revision }, u, ...BY_ID };
}
