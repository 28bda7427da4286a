import type { Collection, Db } from 'mongodb';
import { requireFormat } from '../../../domain/errors';
import { OWN_COLLECTIONS } from '../../../domain/model';
import { addTallies, NO_TALLY, type Tally } from '../../../domain/replica/findings';
import { DAY_MS } from '../../../domain/time';
import { expireOwnDocuments } from '../../../platform/mongo/indexes';

const FORMAT = 1;
/** A stalled attempt that wakes after its Init has ended adds entries that nobody will come for. */
const KEPT_MS = 30 * DAY_MS;

interface Stored extends Tally {
  _id: string;
  format: number;
  index: number;
  at?: Date;
}

/** The partitions that are stored but not yet behind the workflow's cursor, so that a retry does not load them again. */
export class FinishedPartitions {
  private readonly stored: Collection<Stored>;

  constructor(
    db: Db,
    private readonly run: string,
  ) {
    this.stored = db.collection(OWN_COLLECTIONS.replicaPartitions);
  }

  async from(zone: string, next: number): Promise<Map<number, Tally>> {
    const [first, cursor, end] = [0, next, 2 ** 31].map((index) => this.idOf(zone, index));
    if (next > 0) await this.stored.deleteMany({ _id: { $gte: first, $lt: cursor } });
    else await expireOwnDocuments(this.stored.db, this.stored.collectionName, 'at', KEPT_MS);
    const found = await this.stored.find({ _id: { $gte: cursor, $lt: end } }).toArray();
    for (const { format } of found) requireFormat('A finished partition', format, FORMAT);
    return new Map(found.map((one) => [one.index, one]));
  }

  async add(zone: string, index: number, tally: Tally): Promise<void> {
    const $set = { format: FORMAT, index, at: new Date(), ...addTallies(NO_TALLY, tally) };
    await this.stored.updateOne({ _id: this.idOf(zone, index) }, { $set }, { upsert: true });
  }

  async forget(): Promise<void> {
    await this.stored.deleteMany({ _id: { $gt: `${this.run}/`, $lt: `${this.run}0` } });
  }

  private idOf(zone: string, index: number): string {
    return `${this.run}/${encodeURIComponent(zone)}/${String(index).padStart(10, '0')}`;
  }
}
