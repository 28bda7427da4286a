import type { Heard } from '../../../domain/import/events/codec';
import type { JournalEntry } from '../../../domain/import/journal';
import { rest } from '../../waiting';
import { Journal } from '../journal';
import { Committer, Overtaken } from './commit';
import type { KnownJob } from './known-jobs';
import type { Station } from './station';
import { asWriter } from './writers';

/** Gives `finish` the records that the journal lacks, each once, and returns the entries of all of them. */
export async function finishOnce<T extends Heard>(
  station: Station,
  job: KnownJob,
  reader: string,
  events: T[],
  finish: (events: T[], committer: Committer) => Promise<void>,
): Promise<JournalEntry[]> {
  const distinct = new Map(events.map((heard) => [heard.context.recordId, heard]));
  for (;;) {
    const entries = await new Journal(station.db).find([...distinct.keys()]);
    const finished = new Set(entries.map(({ _id }) => _id));
    const left = [...distinct.values()].filter(({ context }) => !finished.has(context.recordId));
    if (left.length === 0 || job.stopped) return entries;
    try {
      return await asWriter(station.db, `${job.document._id}/${reader}`, async (session) => {
        const committer = new Committer(station, job, session);
        await finish(left, committer);
        return [...entries, ...committer.entries];
      });
    } catch (error) {
      if (!(error instanceof Overtaken)) throw error;
      await rest(station, 20);
    }
  }
}

/** For records that need no processing. */
export async function commitAll(committer: Committer, records: Parameters<Committer['commit']>[0]): Promise<void> {
  for (let done = 0; done < records.length;) done += await committer.commit(records.slice(done));
}
