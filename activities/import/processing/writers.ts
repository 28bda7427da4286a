import type { ClientSession, Db, ServerSessionId } from 'mongodb';
import { OWN_COLLECTIONS } from '../../../domain/model';
import { killSessions } from '../../../platform/mongo/sessions';

/** The entry only saves time after a crash, so it does not wait for a majority. */
const HASTY = { writeConcern: { w: 1 } };

/**
 * Gives `work` a session, and ends that of the writer who had this name before. Kafka gives a job's events to one
 * reader at a time, so that one is dead, stalled or left with a few chunks from before a rebalance, and its open
 * transaction could lock the job for a minute. The journal lets only one of them finish a record.
 */
export function asWriter<T>(db: Db, name: string, work: (session: ClientSession) => Promise<T>): Promise<T> {
  const writers = db.collection<{ _id: string; session?: ServerSessionId }>(OWN_COLLECTIONS.importWriters);
  return db.client.withSession(async (session) => {
    const claim = { session: session.id };
    const before = await writers.findOneAndUpdate({ _id: name }, { $set: claim }, { upsert: true, ...HASTY });
    try {
      if (before?.session) await killSessions(db, [before.session]);
      return await work(session);
    } finally {
      await writers.deleteOne({ _id: name, ...claim }, HASTY);
    }
  });
}
