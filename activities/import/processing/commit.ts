import { BSON, type ClientSession, MongoError, MongoInvalidArgumentError, MongoServerError } from 'mongodb';
import type { JournalEntry } from '../../../domain/import/journal';
import { DUPLICATE_KEY } from '../../../platform/mongo/errors';
import { Jobs } from '../jobs';
import { Journal } from '../journal';
import type { KnownJob } from './known-jobs';
import { refused, type Sealed } from './seal';
import type { Station } from './station';

/** The job is closed, or another attempt has finished one of the records. The journal tells what is left to do. */
export class Overtaken extends Error {}
/** Another job has changed an entity since it was read. */
class Outdated extends Error {}

/** The server's refusals of a document itself: bad value, type, nesting, field name, validation, size, unique index. */
const REFUSALS: unknown[] = [2, 14, 15, 52, 55, 121, 388, 10334, 17280, 17419, DUPLICATE_KEY];
/** Keeps a transaction well within its minute and the server's cache. */
const MAX_CHANGES = 5000;
const MAX_OUTDATED = 50;

/** Writes records' changes, journal entries and counts in one transaction. */
export class Committer {
  private outdated = 0;

  constructor(
    private readonly station: Station,
    private readonly job: KnownJob,
    private readonly session: ClientSession,
  ) {}

  /** Returns the entries of the first records, which it wrote. It halves a refused batch to find the record at fault. */
  async commit(all: Sealed[]): Promise<JournalEntry[]> {
    if (all.length === 0) return [];
    let changes = 0;
    const records = all.filter((record) => (changes += record.changes.length) <= MAX_CHANGES || record === all[0]);
    try {
      return await this.write(records);
    } catch (error) {
      if (error instanceof Outdated && ++this.outdated < MAX_OUTDATED) return [];
      const [first] = records;
      if (!first || !(error instanceof Outdated || isRefusal(error))) throw error;
      if (records.length > 1) return this.commit(records.slice(0, records.length >> 1));
      return this.write([refused(first, error)]);
    }
  }

  private async write(records: Sealed[]): Promise<JournalEntry[]> {
    const { db, signal } = this.station;
    const { shelf, document } = this.job;
    signal.throwIfAborted();
    const [changes, entries] = [records.flatMap((record) => record.changes), records.map(({ entry }) => entry)];
    const counts = records.map(({ entry, heard }) => ({ outcome: entry.outcome, chunkId: heard.context.chunkId }));
    await shelf.prepare(changes);
    await this.session.withTransaction(async (session) => {
      // The job's document comes first: others write it too, and a conflict costs least before the rest is sent.
      if (!(await new Jobs(db).count(document._id, counts, session))) {
        this.job.stopped = true;
        throw new Overtaken();
      }
      await new Journal(db).add(entries, session).catch((error: unknown) => {
        throw error instanceof MongoServerError && error.code === DUPLICATE_KEY ? new Overtaken() : error;
      });
      if (!(await shelf.write(changes, session))) throw new Outdated('other jobs keep changing the same entity');
    });
    this.outdated = 0;
    return entries;
  }
}

function isRefusal(error: unknown): boolean {
  if (error instanceof MongoError && error.errorLabels.length > 0) return false;
  if (error instanceof MongoServerError) return REFUSALS.includes(error.code);
  return BSON.BSONError.isBSONError(error) || error instanceof MongoInvalidArgumentError || error instanceof RangeError;
}
