import { type Logger, Worker } from '@temporalio/worker';
import type { CompiledWorkerOptions } from '@temporalio/worker/lib/worker-options';
import type { WorkflowCreator } from '@temporalio/worker/lib/workflow/interface';
import type { WorkflowBundleWithSourceMapAndFilename as Bundle } from '@temporalio/worker/lib/workflow/workflow-worker-thread/input';

/**
 * A kind of worker whose instances run their workflows in one thread, where the SDK would give each a thread of some
 * 40 MiB. They must have the same bundle. `activities` are those of them all, which the thread knows by name only.
 */
export function sharingOneThread(activities: string[]): Pick<typeof Worker, 'create'> {
  let bundle: Promise<Bundle | undefined> | undefined;
  let thread: Promise<WorkflowCreator> | undefined;
  let users = 0;
  return class extends Worker {
    protected static override getOrCreateBundle(
      options: CompiledWorkerOptions,
      logger: Logger,
    ): NonNullable<typeof bundle> {
      return (bundle ??= super.getOrCreateBundle(options, logger));
    }

    protected static override async createWorkflowCreator(
      code: Bundle,
      options: CompiledWorkerOptions,
      logger: Logger,
    ): Promise<WorkflowCreator> {
      users++;
      const all = new Map(activities.map((name) => [name, () => Promise.resolve()]));
      const shared = await (thread ??= super.createWorkflowCreator(code, { ...options, activities: all }, logger));
      return {
        createWorkflow: (workflow) => shared.createWorkflow(workflow),
        destroy: async () => (--users === 0 ? shared.destroy() : undefined),
      };
    }
  };
}
