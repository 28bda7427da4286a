import { ApplicationFailure, CancellationScope, continueAsNew, workflowInfo } from '@temporalio/workflow';
import type { Begun, InitRun, Loading } from '../../activities/replica/arch/init';
import type { PartitionCursor } from '../../activities/replica/arch/partitions';
import { formatDuration } from '../../domain/duration';
import { NO_TALLY, type Tally } from '../../domain/replica/findings';
import type { InitSettings } from '../../domain/replica/settings';
import { counted } from '../../domain/words';
import { historyIsFull } from '../clock';
import { Steering } from '../steering';
import { abortInit, beginInit, finishInit, loadPartitions } from './activities';
import { eachType, STARTS_AFRESH, type TypeFailure } from './types';

interface Progress extends Begun {
  /** An index into `loadings`. */
  zone: number;
  sinceMs: number;
  cursor: PartitionCursor;
  partitions: number;
}

export interface InitInput {
  settings: InitSettings;
  progress?: Progress;
}

export interface Loaded extends Tally {
  type: string;
  partitions: number;
  /** About how many documents the replica had before. */
  existing: number;
  problems: string[];
}

/** Loads types into a replica: zone after zone, and within one, many partitions at a time. */
export async function replicaInit(input: InitInput): Promise<Array<Loaded | TypeFailure>> {
  const { settings } = input;
  if (settings.types.length > 1) return eachType<Loaded>('init', settings);
  const run: InitRun = { settings, type: settings.types[0] as string, run: workflowInfo().firstExecutionRunId };
  const steering = new Steering(STARTS_AFRESH);
  let { progress } = input;
  let problems: string[] | undefined;
  try {
    problems = await steering.run(async () => {
      progress ??= await begin(run, steering);
      while (progress.zone < progress.loadings.length) {
        if (historyIsFull()) return undefined;
        progress = await loadSlice(run, progress, steering);
      }
      steering.show('indexing', 'Copying the indexes.');
      return finishInit({
        ...run,
        pins: progress.pins,
        loadings: progress.loadings,
        loaded: progress.cursor.tally.loaded,
      });
    });
  } catch (error) {
    const loadings = progress?.loadings;
    if (loadings) await Promise.allSettled([CancellationScope.nonCancellable(() => abortInit({ ...run, loadings }))]);
    throw error;
  }
  if (!problems) return continueAsNew<typeof replicaInit>({ settings, progress });
  const { cursor, partitions, existing } = progress as Progress;
  const { loaded, failed } = cursor.tally;
  steering.show('done', `Loaded ${counted(loaded, 'document')} of ${run.type}; ${failed} failed.`, { loaded, failed });
  return [{ type: run.type, ...cursor.tally, partitions, existing, problems }];
}

async function begin(run: InitRun, steering: Steering): Promise<Progress> {
  steering.show('preparing', `Asking the Source for ${run.type}.`);
  const begun = await beginInit(run);
  return { ...begun, zone: 0, sinceMs: Date.now(), cursor: { next: 0, total: null, tally: NO_TALLY }, partitions: 0 };
}

async function loadSlice(run: InitRun, progress: Progress, steering: Steering): Promise<Progress> {
  const { estimate, cursor: before } = progress;
  const loading = progress.loadings[progress.zone] as Loading;
  const done = before.total === null ? '' : `: ${before.next} of ${counted(before.total, 'partition')}`;
  const { loaded, failed } = before.tally;
  steering.show('loading', `Loading ${run.type} from zone ${loading.zone}${done}.`, { loaded, failed, estimate });
  const cursor = await loadPartitions({ ...run, pins: progress.pins, loading, cursor: before, estimate });
  if (cursor.total === null && Date.now() - progress.sinceMs >= run.settings.pendingTimeoutMs) {
    const waited = formatDuration(run.settings.pendingTimeoutMs);
    const message = `Zone ${loading.zone} was still preparing ${run.type} after ${waited}. See its log, or raise tidemark.replica.pending-timeout.`;
    throw ApplicationFailure.nonRetryable(message, 'WORK_FAILED');
  }
  if (cursor.total === null || cursor.next < cursor.total) return { ...progress, cursor };
  const next = { next: 0, total: null, tally: cursor.tally };
  return {
    ...progress,
    zone: progress.zone + 1,
    sinceMs: Date.now(),
    cursor: next,
    partitions: progress.partitions + cursor.total,
  };
}
