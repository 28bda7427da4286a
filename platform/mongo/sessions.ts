import { type Db, MongoServerError, type ServerSessionId } from 'mongodb';

/** This only saves time, and so may be refused: the server would end an abandoned transaction after a minute. */
export async function killSessions(db: Db, sessions: Array<ServerSessionId | null>): Promise<void> {
  await db
    .admin()
    .command({ killSessions: sessions })
    .catch((error: unknown) => {
      if (!(error instanceof MongoServerError)) throw error;
    });
}
