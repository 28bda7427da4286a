import { continueAsNew } from '@temporalio/workflow';
import type { ArchiveRun } from '../../activities/archive/bundler';
import type { Sweep } from '../../activities/archive/sweep';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { nextPageDueMs } from '../../domain/pace';
import { counted } from '../../domain/words';
import { historyIsFull, sleepUntil } from '../clock';
import { Steering } from '../steering';
import { beginSweep, sweepSlice } from './activities';

/** Where a sweep has got to. It outlives a pause and a continue-as-new. */
export interface SweepProgress {
  sweep?: Sweep;
}

/** Archives the late, failed and changed units of closed windows. A Schedule starts it. */
export async function archiveSweep(input: SweepProgress & { settings: ArchiveSettings }): Promise<{ found: number }> {
  const steering = new Steering();
  const done = await steering.run(() => sweepClosedWindows(steering, input, input));
  if (!done) return continueAsNew<typeof archiveSweep>(input);
  steering.show('done', `Found ${counted(done.found, 'unarchived unit')} in closed windows.`);
  return { found: done.found };
}

/** Undefined if history filled up first. */
export async function sweepClosedWindows(
  steering: Steering,
  { settings, startedAtMs }: Pick<ArchiveRun, 'settings'> & Partial<ArchiveRun>,
  progress: SweepProgress,
): Promise<Sweep | undefined> {
  if (!progress.sweep) {
    steering.show('bundling', 'Waiting for the archiver to bundle every announced candidate.');
    progress.sweep = await beginSweep({ settings });
  }
  while (!progress.sweep.done) {
    if (historyIsFull()) return undefined;
    const sweep: Sweep = progress.sweep;
    steering.show('sweeping', 'Looking for late, failed and changed units in closed windows.', { swept: sweep.found });
    await sleepUntil(nextPageDueMs(settings.pace, sweep.lastPage), 'Keeping to scheduler.frequency');
    progress.sweep = await sweepSlice({ settings, startedAtMs: startedAtMs ?? sweep.startedAtMs, sweep });
  }
  return progress.sweep;
}
