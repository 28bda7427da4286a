import { type Db, MongoServerError } from 'mongodb';

interface ReplicaSetStatus {
  members?: Array<{ stateStr: string; optimeDate?: Date; name: string }>;
}

interface ReplicaSetHello {
  hosts?: string[];
  passives?: string[];
  lastWrite?: { lastWriteDate: Date; majorityWriteDate: Date };
}

const hello = (db: Db): Promise<ReplicaSetHello> => db.command({ isMaster: 1 });

/** The primary's position in its oplog, in whole seconds of its own clock. */
export async function lastWriteMs(db: Db): Promise<number | null> {
  return (await hello(db)).lastWrite?.lastWriteDate.getTime() ?? null;
}

/**
 * How far the slowest secondary is behind a position that `lastWriteMs` gave, or else behind the newest write. Hidden
 * and delayed members do not count. Without the clusterMonitor role, only the lag of the majority is known.
 */
export async function replicationLagMs(db: Db, positionMs?: number | null): Promise<number> {
  const { hosts = [], passives = [], lastWrite } = await hello(db);
  const serving = [...hosts, ...passives];
  if (!lastWrite || serving.length < 2) return 0;
  // A rollback can take the primary back to before the position.
  const wantedMs = Math.min(positionMs ?? Infinity, lastWrite.lastWriteDate.getTime());
  try {
    const { members = [] }: ReplicaSetStatus = await db.admin().command({ replSetGetStatus: 1 });
    const secondaries = members.filter(({ stateStr, name }) => stateStr === 'SECONDARY' && serving.includes(name));
    return Math.max(0, ...secondaries.map(({ optimeDate }) => wantedMs - (optimeDate?.getTime() ?? wantedMs)));
  } catch (error) {
    if (!(error instanceof MongoServerError)) throw error;
    return Math.max(0, wantedMs - lastWrite.majorityWriteDate.getTime());
  }
}
