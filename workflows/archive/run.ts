import { continueAsNew } from '@temporalio/workflow';
import type { ArchiveSummary, RunStart } from '../../activities/archive/run';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { windowName } from '../../domain/archive/window';
import { counted } from '../../domain/words';
import { Steering } from '../steering';
import { awaitVault, prepareArchive, summarizeArchive } from './activities';
import { withConsumers } from './consumers';
import { catchUp } from './selection';
import { sweepClosedWindows, type SweepProgress } from './sweep';

export interface ArchiveRunInput extends SweepProgress {
  settings: ArchiveSettings;
  /** Leave the windows where they are, and only try the unarchived units of closed ones. */
  retryOnly?: boolean;
  start?: RunStart;
}

/** Catches up to the grace period, and ends when all that it selected is archived and in the vault. */
export async function archiveRun(input: ArchiveRunInput): Promise<ArchiveSummary> {
  const steering = new Steering();
  const { settings } = input;
  const summary = await steering.run(async () => {
    if (!input.start) steering.show('preparing', 'Checking indexes and topics.');
    const start = (input.start ??= await prepareArchive({ settings }));
    const run = { settings, startedAtMs: start.startedAtMs };
    const facts = {
      'first window': windowName(start.fromWindow),
      'started at': new Date(run.startedAtMs).toISOString(),
    };
    steering.show('selecting', 'Announcing empty windows up to the next one with work.', facts);
    const finished = await withConsumers(run, async () => {
      const selecting = !input.retryOnly && !input.sweep;
      if (selecting && (await catchUp(steering, settings)) === undefined) return false;
      if (!(await sweepClosedWindows(steering, run, input))) return false;
      if (!settings.vault) return true;
      steering.show('storing', 'Waiting for the vault to store every bundle.');
      await awaitVault({ settings });
      return true;
    });
    return finished ? summarizeArchive({ settings, ...start }) : undefined;
  });
  if (!summary) return continueAsNew<typeof archiveRun>(input);
  const { windows, archived, failed, nextWindow } = summary;
  const text = `Archived ${counted(archived, 'unit')} in ${counted(windows, 'window')}; ${failed} failed.`;
  steering.show('done', text, { window: nextWindow, windows, archived, failed });
  return summary;
}
