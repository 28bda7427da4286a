import type { ClientSession, Collection, Db, ServerSessionId } from 'mongodb';
import { sum } from '../../domain/lists';
import { OWN_COLLECTIONS } from '../../domain/model';
import { killSessions } from '../../platform/mongo/sessions';

/**
 * A purge deletes through lanes, one transaction at a time in each. Every such transaction also adds to its lane's
 * count. That makes counts exact through any crash, and lets a write to the lane fence the transaction off.
 */
interface StoredLane {
  _id: string;
  format: number;
  report: string;
  collection: string;
  deleted: number;
  /** Only this session may commit in the lane. */
  session: ServerSessionId | null;
  fences: number;
}

export interface Lane {
  session: ClientSession;
  /** To be called inside the transaction. */
  count(deleted: number): Promise<void>;
}

const FORMAT = 1;

const lanesIn = (db: Db): Collection<StoredLane> => db.collection(OWN_COLLECTIONS.purgeLanes);

export class Lanes {
  private readonly lanes: Collection<StoredLane>;

  constructor(
    private readonly db: Db,
    private readonly report: string,
  ) {
    this.lanes = lanesIn(db);
  }

  /** Takes the lanes from whoever had them, for the length of `work`. */
  async hold<T>(collection: string, count: number, work: (lanes: Lane[]) => Promise<T>): Promise<T> {
    await this.evict();
    const sessions = Array.from({ length: count }, () => this.db.client.startSession());
    try {
      const $setOnInsert = { format: FORMAT, report: this.report, collection, deleted: 0, fences: 0 };
      const claims = sessions.map(({ id = null }, n) => ({
        updateOne: { filter: { _id: this.idOf(n) }, update: { $set: { session: id }, $setOnInsert }, upsert: true },
      }));
      await this.lanes.bulkWrite(claims);
      return await work(sessions.map((session, n) => this.lane(this.idOf(n), session)));
    } finally {
      // The driver reuses session ids, so one left here would have the next holder kill an unrelated operation.
      const ours = { report: this.report, session: { $in: sessions.map(({ id }) => id ?? null) } };
      await this.lanes
        .updateMany(ours, { $set: { session: null } })
        .finally(() => Promise.all(sessions.map((session) => session.endSession())));
    }
  }

  /** After this, nothing that a dead or stalled worker had begun can commit. */
  async evict(): Promise<void> {
    const held = { report: this.report, session: { $ne: null } };
    const sessions = (await this.lanes.find(held).toArray()).map(({ session }) => session);
    if (sessions.length === 0) return;
    await killSessions(this.db, sessions);
    await this.lanes.updateMany(held, { $set: { session: null } });
  }

  async deleted(): Promise<number> {
    const lanes = await this.lanes.find({ report: this.report }, { readConcern: 'majority' }).toArray();
    return sum(lanes.map(({ deleted }) => deleted));
  }

  async remove(): Promise<void> {
    await this.lanes.deleteMany({ report: this.report });
  }

  private idOf(number: number): string {
    return `${this.report}/${number}`;
  }

  private lane(_id: string, session: ClientSession): Lane {
    const count = async (deleted: number): Promise<void> => {
      const result = await this.lanes.updateOne({ _id, session: session.id }, { $inc: { deleted } }, { session });
      if (result.matchedCount === 0) throw new Error('Another attempt has taken over this purge');
    };
    return { session, count };
  }
}

export function reportsWithLanes(db: Db, collection: string): Promise<string[]> {
  return lanesIn(db).distinct('report', { collection });
}

/** When this returns, each transaction that had begun has either committed or can no longer do so. */
export async function fencePurges(db: Db, collection: string): Promise<void> {
  await lanesIn(db).updateMany({ collection }, { $inc: { fences: 1 } });
}
