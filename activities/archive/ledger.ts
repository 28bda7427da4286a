import type { Collection } from 'mongodb';
import { equalityKey, type RawValue } from '../../domain/bson';
import { type DataModel, OWN_COLLECTIONS } from '../../domain/model';
import { sha256 } from '../../domain/sha256';
import { DAY_MS } from '../../domain/time';
import { idText } from '../../domain/unit-id';
import { countByHour, type HourCount } from '../../platform/mongo/by-hour';
import { expireOwnDocuments } from '../../platform/mongo/indexes';
import { type Job, scopeOf } from '../job';

export interface Failure {
  id: string;
  code: 'DUPLICATE_ID' | 'UNIT_TOO_LARGE' | 'MARK_REFUSED';
  cause: string;
  at: Date;
}

interface Owned {
  _id: string;
  scope: string;
  format: number;
}

const FORMAT = 1;
const RECEIPT_LIFE_MS = 30 * DAY_MS;

/** What the archiver has done and what it has set aside, in a form that retries cannot count twice. */
export class Ledger {
  private readonly receipts: Collection<Owned & { at: Date; archived: number }>;
  private readonly failures: Collection<Owned & Failure>;
  private readonly scope: string;

  constructor(job: Job, model: DataModel) {
    this.receipts = job.db.collection(OWN_COLLECTIONS.receipts);
    this.failures = job.db.collection(OWN_COLLECTIONS.failures);
    this.scope = scopeOf(job, model);
  }

  async prepare(): Promise<void> {
    await expireOwnDocuments(this.receipts.db, OWN_COLLECTIONS.receipts, 'at', RECEIPT_LIFE_MS);
  }

  /** The same for every attempt that one run makes at a group of candidates. */
  receiptId(runStartedAtMs: number, candidates: RawValue[]): string {
    return sha256(JSON.stringify([this.scope, runStartedAtMs, candidates.map(equalityKey)]));
  }

  /** Written before the units are marked: afterwards, a retry could no longer tell that it was this run's work. */
  async writeReceipt(_id: string, at: Date, archived: number): Promise<void> {
    const $setOnInsert = { scope: this.scope, format: FORMAT, at, archived };
    await this.receipts.updateOne({ _id }, { $setOnInsert }, { upsert: true });
  }

  async correctReceipt(_id: string, archived: number): Promise<void> {
    await this.receipts.updateOne({ _id }, { $set: { archived } });
  }

  async archivedSince(sinceMs: number): Promise<number> {
    const $match = { scope: this.scope, at: { $gte: new Date(sinceMs) } };
    const $group = { _id: null, archived: { $sum: '$archived' } };
    return (await this.receipts.aggregate<{ archived: number }>([{ $match }, { $group }]).next())?.archived ?? 0;
  }

  /** Receipts last for 30 days. An hour without any is left out. */
  archivedByHour(sinceMs: number): Promise<HourCount[]> {
    return countByHour(this.receipts, { scope: this.scope }, 'at', sinceMs, '$archived');
  }

  async setAside(id: RawValue, failure: Omit<Failure, 'id'>): Promise<void> {
    const $set = { scope: this.scope, format: FORMAT, id: idText(id), ...failure };
    await this.failures.updateOne({ _id: `${this.scope}/${equalityKey(id)}` }, { $set }, { upsert: true });
  }

  /** A sweep tries every failed unit again, so a failure that it did not renew is over. */
  async forgetFailuresBefore(ms: number): Promise<void> {
    await this.failures.deleteMany({ scope: this.scope, at: { $lt: new Date(ms) } });
  }

  countFailures(): Promise<number> {
    return this.failures.countDocuments({ scope: this.scope });
  }

  listFailures(limit: number): Promise<Failure[]> {
    const projection = { _id: 0, id: 1, code: 1, cause: 1, at: 1 };
    return this.failures.find({ scope: this.scope }, { projection, limit, sort: { _id: 1 } }).toArray();
  }
}
