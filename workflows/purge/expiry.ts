import { continueAsNew } from '@temporalio/workflow';
import type { ExpiryProgress } from '../../activities/purge/ttl/stamping';
import type { ExpiryReport, ExpirySettings, ExpiryTask } from '../../domain/purge/expiry';
import { counted } from '../../domain/words';
import { historyIsFull } from '../clock';
import { Steering } from '../steering';
import { activateExpiry, beginExpiry, expirySlice, reportExpiry } from './activities';

export interface ExpiryInput {
  settings: ExpirySettings;
  /** Those still to do, in order. */
  tasks: ExpiryTask[];
  progress?: ExpiryProgress;
  result?: ExpiryResult;
}

export interface ExpiryResult {
  /** How many units each task gave another expiry. */
  changed: Partial<Record<ExpiryTask, number>>;
  report: ExpiryReport | null;
}

/** TTL mode: applies the retention period, or runs housekeeping jobs. The database does the deleting. */
export async function maintainExpiry(input: ExpiryInput): Promise<ExpiryResult> {
  const steering = new Steering();
  const { settings, tasks } = input;
  const result = (input.result ??= { changed: {}, report: null });
  await steering.run(async () => {
    for (let task = tasks[0]; task && !historyIsFull(); task = tasks[0]) {
      steering.show('running', `Running ${task}.`, { changed: input.progress?.changed ?? 0 });
      if (task === 'create-report-of-expiring-unit-of-works') {
        result.report = await reportExpiry({ settings });
      } else {
        input.progress ??= await beginExpiry({ settings, task });
        if (!input.progress.done) input.progress = await expirySlice({ settings, task, progress: input.progress });
        if (!input.progress.done) continue;
        await activateExpiry({ settings, task });
        result.changed[task] = input.progress.changed;
      }
      input.progress = undefined;
      tasks.shift();
    }
  });
  if (tasks.length > 0) return continueAsNew<typeof maintainExpiry>(input);
  const changed = Object.values(result.changed).reduce((total, count) => total + count, 0);
  const expiring = result.report ? ` ${counted(result.report.unitOfWorksExpiring, 'unit')} expire tomorrow.` : '';
  steering.show('done', `Changed the expiry of ${counted(changed, 'unit')}.${expiring}`, { changed });
  return result;
}
