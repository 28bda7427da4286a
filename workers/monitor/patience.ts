import { messageOf } from '../../domain/errors';
import { withoutCredentials } from '../../domain/secrets';
import type { Log } from '../../platform/log';

/**
 * Makes a look that gives undefined if it fails or outlasts `limitMs`. Callers share the one that is under way, so a
 * server that hangs is not asked again and again. Of a run of failures, only the first is logged.
 */
export function patiently<T>(look: () => Promise<T>, limitMs: number, log: Log): () => Promise<T | undefined> {
  let underWay: Promise<T> | undefined;
  let isFailing = false;
  return async () => {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error(`No answer in ${limitMs} ms`)), limitMs);
    });
    try {
      const seen = await Promise.race([(underWay ??= look().finally(() => (underWay = undefined))), late]);
      isFailing = false;
      return seen;
    } catch (error) {
      if (!isFailing) log.warn({ cause: withoutCredentials(messageOf(error)) }, 'A check for monitoring failed');
      isFailing = true;
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  };
}
