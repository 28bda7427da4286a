import { MongoServerError } from 'mongodb';
import type { RawValue } from '../../domain/bson';
import { splitInto } from '../../domain/lists';
import type { DataModel } from '../../domain/model';
import { isOneOf } from '../../platform/mongo/filters';
import type { Job } from '../job';
import { rest } from '../waiting';
import type { Lane } from './lanes';
import type { Screening, Verdict } from './screening';

const ATTEMPTS = 4;
const FIRST_WAIT_MS = 20;
/** A write conflict, a transaction that was aborted or outlived its minute, and one too large for the cache. */
const CONTENTION: unknown[] = [112, 251, 290, 388];
/** A lock that could not be had at once, and a snapshot from before an index was built. */
const PASSING: unknown[] = [24, 246];

export interface BatchContext {
  job: Job;
  model: DataModel;
  screening: Screening;
  lane: Lane;
}

/**
 * Judges and deletes a batch in one transaction: children first, then parents, then the count. So what is deleted is
 * what was judged, and no crash leaves half a unit. A batch that cannot commit is tried in halves.
 */
export async function purgeBatch(context: BatchContext, ids: RawValue[], attempts = ATTEMPTS): Promise<Verdict[]> {
  for (let attempt = 1; attempt <= attempts; attempt++) {
    try {
      return await judgeAndDelete(context, ids);
    } catch (error) {
      if (!(error instanceof MongoServerError && [...CONTENTION, ...PASSING].includes(error.code))) throw error;
      context.job.progress();
      await rest(context.job, FIRST_WAIT_MS * 2 ** attempt);
    }
  }
  const [first = [], second] = splitInto(ids, 2);
  if (!second) return first.map((id) => ({ id, keep: 'busy' }));
  const retry = (half: RawValue[]): Promise<Verdict[]> => purgeBatch(context, half, half.length > 1 ? 1 : ATTEMPTS);
  return [...(await retry(first)), ...(await retry(second))];
}

async function judgeAndDelete({ job, model, screening, lane }: BatchContext, ids: RawValue[]): Promise<Verdict[]> {
  const { session } = lane;
  session.startTransaction({ readConcern: { level: 'snapshot' }, writeConcern: { w: 'majority' } });
  try {
    const verdicts = await screening.judge(ids, session);
    const doomed = verdicts.filter(({ keep }) => !keep).map(({ id }) => id);
    if (doomed.length === 0) return verdicts;
    for (const { collection, link } of model.children) {
      await job.db.collection(collection).deleteMany(isOneOf(link, doomed), { session });
    }
    const parents = job.db.collection(model.parent.collection);
    const { deletedCount } = await parents.deleteMany(isOneOf(model.parent.id, doomed), { session });
    await lane.count(deletedCount);
    await session.commitTransaction();
    return verdicts;
  } finally {
    if (session.inTransaction()) await session.abortTransaction();
  }
}
