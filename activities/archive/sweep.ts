import type { ArchiveSettings } from '../../domain/archive/settings';
import type { Window } from '../../domain/archive/window';
import { isUsableId } from '../../domain/bson';
import { nextPageDueMs, type PageTaken } from '../../domain/pace';
import { serverTime } from '../../platform/mongo/connection';
import { pageAfter, type Position, positionOf } from '../../platform/mongo/keyset';
import { type Job, SLICE_MS } from '../job';
import { ArchiveQueue } from '../vault/index';
import { rest } from '../waiting';
import { awaitArchiver } from './archiver';
import { type ArchiveRun, Bundler } from './bundler';
import { Ledger } from './ledger';
import { awaitingArchive, finishedBetween } from './queries';
import { SelectionStore } from './selection-state';

export interface Sweep {
  from: Window;
  until: Window;
  startedAtMs: number;
  after: Position | null;
  lastPage: PageTaken | null;
  /** Unarchived units met so far, failed ones included. */
  found: number;
  done: boolean;
}

/** Waits until the archiver has handled every closed window. What is unarchived in them then, it has missed. */
export async function beginSweep(job: Job, { settings }: { settings: ArchiveSettings }): Promise<Sweep> {
  const state = await new SelectionStore(job, settings.model).read();
  if (state) await awaitArchiver(job, { settings });
  const range = { from: state?.firstWindow ?? 0, until: state?.cursor.window ?? 0 };
  const startedAtMs = (await serverTime(job.db)).getTime();
  return { ...range, startedAtMs, after: null, lastPage: null, found: 0, done: !state };
}

/**
 * Archives late, failed and changed units for a slice of time. They get no notification, because their windows have
 * had their last one.
 */
export async function sweepSlice(job: Job, input: ArchiveRun & { sweep: Sweep }): Promise<Sweep> {
  const { settings } = input;
  const bundler = new Bundler(job, input);
  const queue = new ArchiveQueue(job, settings.model.parent);
  const closed = finishedBetween(job, settings, input.sweep.from, input.sweep.until);
  const query = { ...closed, filter: awaitingArchive(settings) };
  const sliceEndMs = job.now() + SLICE_MS;
  for (let { sweep } = input; ;) {
    const atMs = Math.max(job.now(), nextPageDueMs(settings.pace, sweep.lastPage));
    if (atMs > sliceEndMs) return sweep;
    await rest(job, atMs - job.now());
    const rows = await pageAfter(query, sweep.after, settings.pace.fetchSize);
    const last = rows.at(-1);
    // The queue comes last, when most of its units have been met in their windows already.
    const queued = last ? [] : await queue.peek(settings.pace.fetchSize);
    if (!last && queued.length === 0) {
      await new Ledger(job, settings.model).forgetFailuresBefore(sweep.startedAtMs);
      return { ...sweep, done: true };
    }
    await bundler.archive([rows.map(({ id }) => id).filter(isUsableId), queued]);
    await queue.remove(queued);
    const lastPage = { atMs, units: rows.length + queued.length };
    sweep = { ...sweep, found: sweep.found + rows.length, lastPage, after: last ? positionOf(last) : sweep.after };
  }
}
