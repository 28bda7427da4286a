import { CancellationScope } from '@temporalio/workflow';
import type { ArchiveRun } from '../../activities/archive/bundler';
import { runArchiver, runVault } from './activities';

/** Keeps the archiver and the vault consuming for as long as `work` takes. */
export async function withConsumers<T>(run: ArchiveRun, work: () => Promise<T>): Promise<T> {
  const scope = new CancellationScope();
  const started: Array<Promise<unknown>> = [];
  try {
    return await scope.run(() => {
      const kinds = run.settings.vault ? [runArchiver, runVault] : [runArchiver];
      const consumers = kinds.flatMap((consume) => Array.from({ length: run.settings.consumers }, () => consume(run)));
      const working = work();
      started.push(working, ...consumers);
      // A consumer ends only by failing for good or by being cancelled, and the work must not wait for it then.
      return Promise.race([working, Promise.all(consumers).then(() => working)]);
    });
  } finally {
    scope.cancel();
    await Promise.allSettled(started);
  }
}
