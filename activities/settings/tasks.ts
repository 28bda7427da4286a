import { messageOf } from '../../domain/errors';
import { withoutCredentials } from '../../domain/secrets';
import type { CaptureSettings, CaptureTask } from '../../domain/settings/capture';
import { SECOND_MS } from '../../domain/time';
import type { Job } from '../job';
import { rest } from '../waiting';
import { activateDue } from './apply';
import { isLeased, withLease } from './capture/lease';
import { runStream } from './capture/run';
import { isFinal } from './capture/supervise';
import { approvalsProcessor, historyProcessor } from './processors';
import { SettingStore } from './store';

const TASKS: Record<CaptureTask, (job: Job, settings: CaptureSettings) => Promise<void>> = {
  approvals: (job, settings) => runStream(job, settings, approvalsProcessor(job)),
  history: (job, settings) => runStream(job, settings, historyProcessor(job, settings)),
  activations: (parent) =>
    withLease(parent, leaseOf(parent), async (job) => {
      for (const store = new SettingStore(job.db); ; await rest(job, SECOND_MS)) {
        await activateDue(store, new Date(job.now()));
      }
    }),
};

function leaseOf(job: Job): string {
  return `${job.connections.deployment}/activations`;
}

/** Tells without Temporal whether a worker runs capture, or did a few seconds ago. */
export function isCapturing(job: Job): Promise<boolean> {
  return isLeased(job, leaseOf(job));
}

/**
 * Runs until it is cancelled. It returns a failure instead of throwing it, so that the workflow counts the stream's
 * restarts, and Temporal's own retries serve only for a worker that went away.
 */
export async function captureChanges(
  job: Job,
  { settings, task }: { settings: CaptureSettings; task: CaptureTask },
): Promise<{ failure: string }> {
  try {
    await TASKS[task](job, settings);
    return { failure: 'The stream ended.' };
  } catch (error) {
    if (job.signal.aborted || isFinal(error)) throw error;
    const failure = withoutCredentials(messageOf(error)).slice(0, 1000);
    job.log.warn({ task, cause: failure }, 'Change capture failed');
    return { failure };
  }
}

/** Does once what capture has left undone. It is safe beside a running capture, and moves no position. */
export async function catchUp(job: Job, settings: CaptureSettings): Promise<void> {
  await runStream(job, settings, approvalsProcessor(job), { once: true });
  await activateDue(new SettingStore(job.db), new Date(job.now()));
  await runStream(job, settings, historyProcessor(job, settings), { once: true });
}
