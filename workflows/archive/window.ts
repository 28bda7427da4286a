import { continueAsNew } from '@temporalio/workflow';
import type { WindowProgress } from '../../activities/archive/selection';
import type { ArchiveSettings } from '../../domain/archive/settings';
import type { Window } from '../../domain/archive/window';
import { counted } from '../../domain/words';
import { historyIsFull, sleepUntil } from '../clock';
import { Steering } from '../steering';
import { selectCandidates } from './activities';

interface Input {
  settings: ArchiveSettings;
  window: Window;
}

/** Announces the candidates of one hour. */
export async function archiveWindow(input: Input): Promise<WindowProgress> {
  const steering = new Steering();
  const closed = await steering.run(async () => {
    while (!historyIsFull()) {
      const progress = await selectCandidates(input);
      const { candidates, notifications, next } = progress;
      const soFar = `${counted(candidates, 'candidate')} announced in ${counted(notifications, 'notification')}`;
      steering.show(next ? 'done' : 'selecting', next ? `${soFar}.` : `${soFar} so far.`, {
        candidates,
        notifications,
      });
      if (next) return progress;
      await sleepUntil(progress.resumeAtMs, 'Keeping to scheduler.frequency');
    }
    return undefined;
  });
  return closed ?? continueAsNew<typeof archiveWindow>(input);
}
