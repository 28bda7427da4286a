import type { ArchiveSettings } from '../../domain/archive/settings';
import { graceWindow, selectableAtMs, windowAt, windowName } from '../../domain/archive/window';
import { SECOND_MS } from '../../domain/time';
import { filterOf } from '../../platform/mongo/keyset';
import { Ledger } from '../archive/ledger';
import { awaitingArchive, finishedBetween } from '../archive/queries';
import { SelectionStore } from '../archive/selection-state';
import type { Job } from '../job';

export interface ArchiveStatus {
  nextWindow: string;
  windowsBehind: number;
  failed: number;
}

/** Without its index the search would read the whole collection, at every scrape. */
const SEARCH_LIMIT_MS = 2 * SECOND_MS;

/** Null until the archive has run. */
export async function archiveStatus(job: Job, { model, graceHours }: ArchiveSettings): Promise<ArchiveStatus | null> {
  const state = await new SelectionStore(job, model).read();
  if (!state) return null;
  return {
    nextWindow: windowName(state.cursor.window),
    windowsBehind: Math.max(0, graceWindow(job.now(), graceHours) - state.cursor.window),
    failed: await new Ledger(job, model).countFailures(),
  };
}

/** How long ago the oldest unit that is not archived left the grace period. Null until the archive has run. */
export async function backlogAgeMs(job: Job, settings: ArchiveSettings): Promise<number | null> {
  const { model, graceHours, journeyTypes } = settings;
  const state = await new SelectionStore(job, model).read();
  if (!state) return null;
  const ageOf = (window: number): number => Math.max(0, job.now() - selectableAtMs(window, graceHours));
  // Units of the other types stay unarchived for good, and a search would have to read past all of them.
  if (journeyTypes.length > 0) return ageOf(state.cursor.window);
  const due = finishedBetween(job, settings, state.firstWindow, graceWindow(job.now(), graceHours));
  const pipeline = [
    { $match: filterOf({ ...due, filter: awaitingArchive(settings) }) },
    { $sort: { [due.timeField]: 1 } },
    { $limit: 1 },
    { $project: { at: `$${due.timeField}` } },
  ];
  const oldest = await due.collection.aggregate<{ at: Date }>(pipeline, { maxTimeMS: SEARCH_LIMIT_MS }).next();
  return oldest ? ageOf(windowAt(oldest.at.getTime())) : 0;
}
