import { continueAsNew } from '@temporalio/workflow';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { selectableAtMs, windowName } from '../../domain/archive/window';
import { isoInstant } from '../../domain/time';
import { historyIsFull, sleepUntil } from '../clock';
import { Steering } from '../steering';
import { prepareArchive } from './activities';
import { withConsumers } from './consumers';
import { catchUp } from './selection';

interface Input {
  settings: ArchiveSettings;
  /** Set once the initial delay is over. */
  startedAtMs?: number;
}

/** Selects each window as it leaves the grace period, and keeps the archiver and the vault running. */
export async function archiveContinuously(input: Input): Promise<never> {
  const steering = new Steering();
  const { settings } = input;
  const delayEndsMs = Date.now() + settings.initialDelayMs;
  await steering.run(async () => {
    if (input.startedAtMs === undefined) {
      steering.show('waiting', `Waiting out the initial delay, until ${isoInstant(delayEndsMs)}.`);
      await sleepUntil(delayEndsMs, 'scheduler.initial-delay');
      input.startedAtMs = (await prepareArchive({ settings })).startedAtMs;
    }
    await withConsumers({ settings, startedAtMs: input.startedAtMs }, async () => {
      while (!historyIsFull()) {
        const window = await catchUp(steering, settings);
        if (window === undefined) return;
        // The worker's clock decides when a window opens, and it may be a little behind the server's.
        const opensMs = Math.max(selectableAtMs(window, settings.graceHours), Date.now() + 1000);
        const name = windowName(window);
        const text = `Up to date. The window ${name}:00 leaves the grace period at ${isoInstant(opensMs)}.`;
        steering.show('waiting', text, { window: name });
        await sleepUntil(opensMs, `Grace period of ${name}`);
      }
    });
  });
  return continueAsNew<typeof archiveContinuously>(input);
}
