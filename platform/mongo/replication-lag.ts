import { setTimeout as sleep } from 'node:timers/promises';
import { type Db, MongoServerError } from 'mongodb';

interface ReplicaSetStatus {
  members?: Array<{ stateStr: string; optimeDate?: Date; name: string }>;
}

interface ReplicaSetHello {
  hosts?: string[];
  passives?: string[];
  lastWrite?: { lastWriteDate: Date; majorityWriteDate: Date };
}

/** A primary hears from its secondaries every two seconds. */
const MAX_PATIENCE_MS = 2500;
const LOOK_AGAIN_MS = 50;

/**
 * How far the slowest secondary is behind. Just after the first write in a while, a secondary that had caught up seems
 * as far behind as the quiet was long. So a lag above `limitMs` is given `patienceMs` to go away.
 */
export async function replicationLagMs(db: Db, limitMs: number, patienceMs: number): Promise<number> {
  const endMs = Date.now() + Math.min(patienceMs, MAX_PATIENCE_MS);
  const first = await positions(db);
  let { slowestMs } = first;
  while (first.newestMs - slowestMs > limitMs && Date.now() < endMs) {
    await sleep(LOOK_AGAIN_MS);
    ({ slowestMs } = await positions(db));
  }
  return Math.max(0, first.newestMs - slowestMs);
}

/** Hidden and delayed members do not count. Without the clusterMonitor role, only the majority's position is known. */
async function positions(db: Db): Promise<{ newestMs: number; slowestMs: number }> {
  const { hosts = [], passives = [], lastWrite }: ReplicaSetHello = await db.command({ isMaster: 1 });
  const serving = [...hosts, ...passives];
  const newestMs = lastWrite?.lastWriteDate.getTime() ?? 0;
  if (!lastWrite || serving.length < 2) return { newestMs, slowestMs: newestMs };
  try {
    const { members = [] }: ReplicaSetStatus = await db.admin().command({ replSetGetStatus: 1 });
    const secondaries = members.filter(({ stateStr, name }) => stateStr === 'SECONDARY' && serving.includes(name));
    const appliedMs = secondaries.map(({ optimeDate }) => optimeDate?.getTime() ?? newestMs);
    return { newestMs, slowestMs: Math.min(newestMs, ...appliedMs) };
  } catch (error) {
    if (!(error instanceof MongoServerError)) throw error;
    return { newestMs, slowestMs: lastWrite.majorityWriteDate.getTime() };
  }
}
