import type { ClientSession, Collection, Db } from 'mongodb';
import { serializeAll } from '../../domain/bson';
import { requireFormat } from '../../domain/errors';
import { idRangeOf } from '../../domain/import/job';
import { JOURNAL_FORMAT, type JournalEntry } from '../../domain/import/journal';
import { OWN_COLLECTIONS } from '../../domain/model';
import { insertRawWithin } from '../../platform/mongo/raw-writes';

const PAGE = 1000;

export class Journal {
  private readonly collection: Collection<JournalEntry>;

  constructor(private readonly db: Db) {
    this.collection = db.collection(OWN_COLLECTIONS.importJournal);
  }

  /** Fails on a record that is there already, and so undoes the transaction that would repeat it. */
  async add(entries: JournalEntry[], session: ClientSession): Promise<void> {
    await insertRawWithin(session, this.db, this.collection.collectionName, serializeAll(entries));
  }

  /** What it finds is durable, so its events can be published and its offsets committed. */
  find(recordIds: string[]): Promise<JournalEntry[]> {
    return this.collection.find({ _id: { $in: recordIds } }, { readConcern: { level: 'majority' } }).toArray();
  }

  /** In the order of the file. It reads by pages, since a cursor would time out under a slow reader. */
  async *entries(jobId: string, { errorsOnly = false } = {}): AsyncGenerator<JournalEntry> {
    const range = idRangeOf(jobId);
    for (let after = range.$gte; ;) {
      const filter = { _id: { $gt: after, $lt: range.$lt }, ...(errorsOnly && { outcome: 'errors' as const }) };
      const page = await this.collection.find(filter).sort({ _id: 1 }).limit(PAGE).toArray();
      for (const entry of page) {
        requireFormat(`The journal of ${jobId}`, entry.format, JOURNAL_FORMAT);
        after = entry._id;
        yield entry;
      }
      if (page.length < PAGE) return;
    }
  }
}
