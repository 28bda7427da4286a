import { codeOf, TidemarkError } from '../../../domain/errors';
import { nextRestart, type Restarts, type StreamSettings } from '../../../domain/settings/capture';
import type { Job } from '../../job';
import { keepRestarting } from '../../supervise';
import { withLease } from './lease';
import { runStream } from './run';
import { type Processor, streamId } from './source';

/** Restarting would not mend these. */
export function isFinal(error: unknown): boolean {
  return codeOf(error) === 'BAD_CONFIG' || codeOf(error) === 'NEWER_FORMAT';
}

/** Does for a user's processor, in the user's process, what the workflow does for the built-in ones. */
export function superviseProcessor(job: Job, settings: StreamSettings, processor: Processor): Promise<void> {
  const capture = (): Promise<void> =>
    withLease(job, streamId(job, processor), (leased) => runStream(leased, settings, processor));
  let restarts: Restarts | undefined;
  return keepRestarting(job, capture, ({ error, cause, startedMs }) => {
    if (isFinal(error)) throw error;
    const next = nextRestart(settings.restart, restarts, { startedMs, failedMs: Date.now() });
    if (!next) throw new TidemarkError('WORK_FAILED', `${processor.name} has used up its max-restarts: ${cause}`);
    restarts = next.restarts;
    job.log.warn({ processor: processor.name, cause, waitMs: next.waitMs }, 'Restarting change capture');
    return next.waitMs;
  });
}
