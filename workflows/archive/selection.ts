import {
  CancellationScope,
  CancelledFailure,
  ChildWorkflowFailure,
  executeChild,
  isCancellation,
  sleep,
  TerminatedFailure,
} from '@temporalio/workflow';
import type { NextWindow } from '../../activities/archive/selection';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { type Window, windowName } from '../../domain/archive/window';
import { historyIsFull } from '../clock';
import { childIdentity, unlessRunning } from '../family';
import type { Steering } from '../steering';
import { findNextWindow } from './activities';
import type { archiveWindow } from './window';

/** Selects every window up to the grace period and returns the first one inside it, or undefined if history filled up. */
export async function catchUp(steering: Steering, settings: ArchiveSettings): Promise<Window | undefined> {
  let next = await findNextWindow({ settings });
  while (next.hasWork) {
    if (historyIsFull()) return undefined;
    const name = windowName(next.window);
    steering.show('selecting', `Selecting the window ${name}:00 UTC.`, { window: name });
    next = await selectWindow(steering, settings, next.window);
  }
  return next.window;
}

async function selectWindow(steering: Steering, settings: ArchiveSettings, window: Window): Promise<NextWindow> {
  const name = windowName(window);
  const child = executeChild<typeof archiveWindow>('archiveWindow', {
    ...childIdentity('archive', name),
    args: [{ settings, window }],
    staticSummary: `Announce the units that finished in the hour from ${name.replace('T', ' ')}:00 UTC`,
  });
  const closed = await unlessRunning(child).catch((error: unknown) => {
    const stopped =
      isCancellation(error) || (error instanceof ChildWorkflowFailure && error.cause instanceof TerminatedFailure);
    if (!stopped || CancellationScope.current().consideredCancelled) throw error;
    // Someone stopped this window. Selection cannot skip it, so it waits to be resumed.
    steering.pause();
    throw new CancelledFailure(`${name} was stopped`);
  });
  if (closed?.next) return closed.next;
  // A run by hand and the continuous workflow can meet at one window. The other has it.
  await sleep('1s', { summary: 'Another workflow is selecting this window' });
  return findNextWindow({ settings });
}
