import { type Backoff, backoffMs } from '../domain/backoff';
import { messageOf } from '../domain/errors';
import { withoutCredentials } from '../domain/secrets';
import { MINUTE_MS, SECOND_MS } from '../domain/time';
import type { Job } from './job';
import { rest } from './waiting';

const BACKOFF: Backoff = { minMs: SECOND_MS / 2, maxMs: 10 * SECOND_MS, jitter: 0.2 };

export interface Failure {
  error: unknown;
  /** Its message, safe to log. */
  cause: string;
  startedMs: number;
}

/** Starts a service again whenever it fails, until it returns or the signal aborts. It never rejects. */
export function supervise(job: Pick<Job, 'log' | 'signal'>, name: string, service: () => Promise<void>): Promise<void> {
  let failures = 0;
  return keepRestarting(job, service, ({ cause, startedMs }) => {
    failures = Date.now() - startedMs > MINUTE_MS ? 1 : failures + 1;
    const waitMs = backoffMs(BACKOFF, failures);
    job.log[failures < 3 ? 'warn' : 'error']({ cause, waitMs }, `Restarting ${name}`);
    return waitMs;
  });
}

/** The same with a policy of the caller's, which says how long to wait after a failure, or throws to give up. */
export async function keepRestarting(
  job: Pick<Job, 'log' | 'signal'>,
  service: () => Promise<void>,
  waitMsAfter: (failure: Failure) => number,
): Promise<void> {
  while (!job.signal.aborted) {
    const startedMs = Date.now();
    try {
      return await service();
    } catch (error) {
      if (job.signal.aborted) return;
      const waitMs = waitMsAfter({ error, cause: withoutCredentials(messageOf(error)), startedMs });
      await Promise.allSettled([rest(job, waitMs)]);
    }
  }
}
