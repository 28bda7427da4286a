import { type Db, MongoServerError } from 'mongodb';

interface ReplicaSetStatus {
  members?: Array<{ stateStr: string; optimeDate?: Date; name: string }>;
}

interface ReplicaSetHello {
  hosts?: string[];
  passives?: string[];
  lastWrite?: { lastWriteDate: Date; majorityWriteDate: Date };
}

/**
 * How far the slowest secondary is behind. Hidden and delayed members do not count. Without the clusterMonitor role,
 * only the lag of the majority is known.
 */
export async function replicationLagMs(db: Db): Promise<number> {
  const { hosts = [], passives = [], lastWrite }: ReplicaSetHello = await db.command({ isMaster: 1 });
  const serving = [...hosts, ...passives];
  if (!lastWrite || serving.length < 2) return 0;
  try {
    const { members = [] }: ReplicaSetStatus = await db.admin().command({ replSetGetStatus: 1 });
    const secondaries = members.filter(({ stateStr, name }) => stateStr === 'SECONDARY' && serving.includes(name));
    const newestMs = lastWrite.lastWriteDate.getTime();
    return Math.max(0, ...secondaries.map(({ optimeDate }) => newestMs - (optimeDate?.getTime() ?? newestMs)));
  } catch (error) {
    if (!(error instanceof MongoServerError)) throw error;
    return lastWrite.lastWriteDate.getTime() - lastWrite.majorityWriteDate.getTime();
  }
}
