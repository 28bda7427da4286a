import type { ClientSession, Collection, Db } from 'mongodb';
import { requireFormat, TidemarkError } from '../../domain/errors';
import { type EndStatus, type Flow, type JobReport, type JobStatus, orderOf } from '../../domain/import/job';
import type { Problem } from '../../domain/import/problems';
import type { Outcome, Totals } from '../../domain/import/run/outcome';
import type { Domains } from '../../domain/import/run/plan';
import { sum } from '../../domain/lists';
import { OWN_COLLECTIONS } from '../../domain/model';

export const JOB_FORMAT = 1;

export interface JobDocument {
  _id: string;
  format: number;
  deployment: string;
  status: JobStatus;
  /** Records are committed only while this is true, so the totals of a closed job are final. */
  open: boolean;
  fileName: string;
  profile: { id: string; name: string };
  /** The setting that the profile came from, if any. */
  storedProfile?: { name: string; version: number };
  /** The ids of the profile's snapshot and of the library's rules and data. */
  assets: { profile: string; library: string };
  domains: Domains;
  /** The processor that gets the records. */
  lead: string;
  tenantId: string;
  userId: string;
  userName: string;
  requestId: string;
  okapiUrl: string;
  /** Removed when the job closes. */
  token?: string;
  flow: Flow;
  dryRun: boolean;
  chunkSize: number;
  replyTimeoutMs: number;
  total: number;
  totals: Totals;
  /** All records before this one are finished. */
  head: number;
  /** How many records of each later chunk are finished, by the chunk's first record. */
  finished: Record<string, number>;
  /** How many events DI2_COMPLETED and DI2_ERROR have carried for the job. */
  heard: number;
  /** Why the job as a whole failed. */
  error?: Problem;
  startedDate: Date;
  completedDate?: Date;
}

/** The records of a chunk. */
export interface Span {
  first: number;
  count: number;
}

export function reportOf({ _id, status, total, totals, open }: JobDocument): JobReport {
  const left = total - sum(Object.values(totals));
  const skipped = open ? 0 : left;
  return {
    jobExecutionId: _id,
    status,
    total,
    ...totals,
    discarded: totals.discarded + skipped,
    pending: left - skipped,
    skipped,
  };
}

export class Jobs {
  private readonly collection: Collection<JobDocument>;

  constructor(db: Db) {
    this.collection = db.collection(OWN_COLLECTIONS.importJobs);
  }

  async create(job: JobDocument): Promise<void> {
    await this.collection.insertOne(job);
  }

  async find(id: string): Promise<JobDocument | undefined> {
    const job = await this.collection.findOne({ _id: id });
    if (job) requireFormat(`The import job ${id}`, job.format, JOB_FORMAT);
    return job ?? undefined;
  }

  async require(id: string): Promise<JobDocument> {
    const job = await this.find(id);
    if (job) return job;
    throw new TidemarkError(
      'NOT_FOUND',
      `There is no import job ${id}. \`tidemark import jobs\` lists the recent ones.`,
    );
  }

  /** Newest first. */
  recent(tenantId: string, limit: number): Promise<JobDocument[]> {
    return this.collection.find({ tenantId }).sort({ startedDate: -1 }).limit(limit).toArray();
  }

  /** An attempt that timed out may still be running, and must not undo what came after it. */
  async move(id: string, from: JobStatus[], to: { status: JobStatus; total?: number }): Promise<void> {
    await this.collection.updateOne({ _id: id, status: { $in: from } }, { $set: to });
  }

  /** Waits for the transactions that are counting records, and stops all later ones. */
  async close(id: string, status: JobStatus, error?: Problem): Promise<void> {
    const closed = { open: false, status, finished: {}, ...(error && { error }) };
    await this.collection.updateOne({ _id: id, open: true }, { $set: closed, $unset: { token: '' } });
  }

  async end(id: string, status: EndStatus): Promise<void> {
    const unended = { _id: id, completedDate: { $exists: false } };
    await this.collection.updateOne(unended, { $set: { status }, $currentDate: { completedDate: true } });
  }

  /** Part of the transaction that writes these records. False if the job is closed. */
  async count(
    id: string,
    records: Array<{ outcome: Outcome; chunkId: string }>,
    session: ClientSession,
  ): Promise<boolean> {
    const $inc: Record<string, number> = {};
    for (const { outcome, chunkId } of records) {
      for (const field of [`totals.${outcome}`, `finished.${orderOf(chunkId)}`]) $inc[field] = ($inc[field] ?? 0) + 1;
    }
    return (await this.collection.updateOne({ _id: id, open: true }, { $inc }, { session })).matchedCount === 1;
  }

  /** Moves the head past finished chunks. Losing this write is harmless, so it does not wait for a majority. */
  async pass(id: string, chunks: Span[]): Promise<void> {
    const [from, last] = [chunks[0]?.first, chunks.at(-1)];
    if (!last) return;
    const $unset = Object.fromEntries(chunks.map(({ first }) => [`finished.${first}`, '' as const]));
    const passed = { $set: { head: last.first + last.count }, $unset };
    await this.collection.updateOne({ _id: id, head: from }, passed, { writeConcern: { w: 1 } });
  }

  async hear(id: string, events: number): Promise<void> {
    await this.collection.updateOne({ _id: id, open: true }, { $inc: { heard: events } }, { writeConcern: { w: 1 } });
  }
}
