import type { Filter } from 'mongodb';
import { type DeadLetter, deadLettersIn, requestReplay } from '../../activities/settings/capture/dead-letters';
import { isLeased } from '../../activities/settings/capture/lease';
import { streamId } from '../../activities/settings/capture/source';
import { BUILT_IN_PROCESSORS } from '../../activities/settings/processors';
import { catchUp, isCapturing } from '../../activities/settings/tasks';
import { rest } from '../../activities/waiting';
import { TidemarkError } from '../../domain/errors';
import { counted, figure } from '../../domain/words';
import { captureSettings } from '../../platform/settings/index';
import type { Handler } from '../action';
import { lines, minuteOf, type Result, table } from '../output';
import type { Session } from '../session';

const MAX_LISTED = 1000;

export const deadLetters: Handler<{ replay?: boolean; processor?: string }> = async (session, ids, options) => {
  const letters = deadLettersIn(await session.connections.mongo());
  const filter: Filter<DeadLetter> = { deployment: session.deployment };
  if (options.processor !== undefined) filter.processor = options.processor;
  if (ids.length > 0) {
    filter._id = { $in: ids };
    const known = await letters.distinct('_id', filter);
    const unknown = ids.find((id) => !known.includes(id));
    if (unknown !== undefined) throw new TidemarkError('NOT_FOUND', `There is no dead letter ${unknown}.`);
  }
  const total = await letters.countDocuments(filter);
  if (options.replay) return replay(session, filter, total);
  const found = await letters.find(filter, { sort: { failedAt: 1 }, limit: MAX_LISTED }).toArray();
  if (total > MAX_LISTED) session.progress.note(`These are the oldest ${figure(MAX_LISTED)} of ${figure(total)}.`);
  const rows = found.map((one) => [one._id, one.processor, one.documentId, minuteOf(one.failedAt), one.cause]);
  return {
    json: found.map(({ _id: id, processor, collection, documentId, operation, cause, failedAt }) => ({
      id,
      processor,
      collection,
      documentId,
      operation,
      cause,
      failedAt,
    })),
    text: total > 0 ? table([['ID', 'PROCESSOR', 'DOCUMENT', 'FAILED', 'CAUSE'], ...rows]) : 'There is no dead letter.',
  };
};

/** Waits for the processors that run. For the others, the request stays in the letter. */
async function replay(session: Session, filter: Filter<DeadLetter>, total: number): Promise<Result> {
  const job = await session.job();
  const letters = deadLettersIn(job.db);
  const asked = { replay: await requestReplay(job, filter) };
  const builtIn = { ...asked, processor: { $in: BUILT_IN_PROCESSORS } };
  const isServed = async (): Promise<boolean> => {
    const streams = letters.aggregate<{ _id: { name: string; collection: string } }>([
      { $match: asked },
      { $group: { _id: { name: '$processor', collection: '$collection' } } },
    ]);
    for await (const { _id } of streams) {
      if (await (BUILT_IN_PROCESSORS.includes(_id.name) ? isCapturing(job) : isLeased(job, streamId(job, _id))))
        return true;
    }
    return false;
  };
  while (await isServed()) await rest(job, 200);
  if (await letters.findOne(builtIn)) await catchUp(job, captureSettings(session.config, job.db.databaseName));
  const [left, waiting] = [await letters.countDocuments(filter), await letters.countDocuments(asked)];
  const counts = { replayed: Math.max(0, total - left), failed: left - waiting, waiting };
  const text = lines(
    `Replayed ${counted(counts.replayed, 'dead letter')}.`,
    counts.failed > 0 && `Failed again: ${figure(counts.failed)}.`,
    waiting > 0 && `Waiting until their processor runs: ${figure(waiting)}.`,
  );
  return { json: counts, text, failed: counts.failed > 0 };
}
