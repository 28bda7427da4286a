import { Ledger } from '../../activities/archive/ledger';
import { awaitingArchive, finishedBetween } from '../../activities/archive/queries';
import { SelectionStore } from '../../activities/archive/selection-state';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { graceWindow, windowName } from '../../domain/archive/window';
import { formatDuration } from '../../domain/duration';
import { nextPageDueMs } from '../../domain/pace';
import { counted } from '../../domain/words';
import { serverTime } from '../../platform/mongo/connection';
import { filterOf } from '../../platform/mongo/keyset';
import type { Session } from '../session';

/** A bar is not worth a long count. Past this, its total grows as the work does. */
const MAX_COUNTED = 1_000_000;
const NOTICEABLE_WAIT_MS = 500;

/** Returns a function that draws the progress of archiving, from MongoDB. */
export async function archiveProgress(session: Session, settings: ArchiveSettings): Promise<() => Promise<void>> {
  const job = await session.job();
  const [store, ledger] = [new SelectionStore(job, settings.model), new Ledger(job, settings.model)];
  const sinceMs = (await serverTime(job.db)).getTime();
  let total: number | undefined;
  return async () => {
    const state = await store.read();
    if (!state) return;
    const horizon = graceWindow(Date.now(), settings.graceHours);
    if (total === undefined) {
      const query = {
        ...finishedBetween(job, settings, state.firstWindow, horizon),
        filter: awaitingArchive(settings),
      };
      const waiting = await query.collection.countDocuments(filterOf(query), { limit: MAX_COUNTED });
      total = waiting + (await ledger.archivedSince(sinceMs));
    }
    const done = await ledger.archivedSince(sinceMs);
    const selecting = state.cursor.window < horizon;
    session.progress.bar('Archiving', done, total, selecting ? `window ${windowName(state.cursor.window)}` : '');
    const { fetchSize, frequencyMs } = settings.pace;
    if (done < total && selecting && nextPageDueMs(settings.pace, state.lastPage) > Date.now() + NOTICEABLE_WAIT_MS) {
      session.progress.note(
        `The pace holds this to ${counted(fetchSize, 'unit')} every ${formatDuration(frequencyMs)}. For full speed, add --set ipf.archiver.candidate-selection.scheduler.frequency=0s`,
      );
    }
  };
}
