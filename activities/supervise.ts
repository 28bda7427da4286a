import { type Backoff, backoffMs } from '../domain/backoff';
import { messageOf } from '../domain/errors';
import { MINUTE_MS, SECOND_MS } from '../domain/time';
import type { Job } from './job';
import { rest } from './waiting';

const BACKOFF: Backoff = { minMs: SECOND_MS / 2, maxMs: 10 * SECOND_MS, jitter: 0.2 };

/** Starts a service again whenever it fails, until it returns or the signal aborts. It never rejects. */
export async function supervise(
  job: Pick<Job, 'log' | 'signal'>,
  name: string,
  service: () => Promise<void>,
): Promise<void> {
  for (let failures = 0; !job.signal.aborted;) {
    const startedMs = Date.now();
    try {
      return await service();
    } catch (error) {
      if (job.signal.aborted) return;
      failures = Date.now() - startedMs > MINUTE_MS ? 1 : failures + 1;
      const waitMs = backoffMs(BACKOFF, failures);
      job.log[failures < 3 ? 'warn' : 'error']({ cause: messageOf(error), waitMs }, `Restarting ${name}`);
      await Promise.allSettled([rest(job, waitMs)]);
    }
  }
}
