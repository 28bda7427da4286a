import { CancellationScope, continueAsNew, isCancellation } from '@temporalio/workflow';
import type { Tracking } from '../../activities/import/dispatch';
import type { ImportActivities } from '../../activities/import/index';
import { type ImportSettings, type JobReport, totalsText } from '../../domain/import/job';
import { counted, figure } from '../../domain/words';
import { historyIsFull } from '../clock';
import { labelled, PATIENT, SLICE } from '../policies';
import { rootMessage, Steering } from '../steering';

const activity = labelled<ImportActivities>();
const parseFile = activity('parseFile', PATIENT, 'Parse the file into chunks');
const markJob = activity('markJob', SLICE, 'Publish the status');
const dispatchSlice = activity('dispatchSlice', SLICE, 'Dispatch chunks and track their records');
const finishJob = activity('finishJob', SLICE, 'Close the job');

export interface ImportInput {
  settings: ImportSettings;
  /** Set once the file is parsed. */
  tracking?: Tracking;
  /** How many times the job has lost patience since it last heard from a processor. Above 0, it is STALLED. */
  stalls?: number;
}

/** The life of one import job: parse, chunk, dispatch, track, finish. */
export async function importJob(input: ImportInput): Promise<JobReport> {
  const steering = new Steering();
  const { settings } = input;
  let finished: boolean;
  let attempts = 0;
  try {
    finished = await steering.run(async () => {
      // A pause is no silence of the processors.
      if (attempts++ > 0 && input.tracking) input.tracking.heardAtMs = Date.now();
      return track(steering, input, (input.tracking ??= await parse(steering, settings)));
    });
  } catch (error) {
    const early = isCancellation(error)
      ? ({ status: 'CANCELLED' } as const)
      : ({ status: 'ERROR', reason: rootMessage(error) } as const);
    showEnd(steering, await CancellationScope.nonCancellable(() => finishJob({ settings, early })));
    throw error;
  }
  if (!finished) return continueAsNew<typeof importJob>(input);
  steering.show('COMMIT_IN_PROGRESS', 'Every record is finished. Closing the job.');
  return showEnd(steering, await CancellationScope.nonCancellable(() => finishJob({ settings })));
}

async function parse(steering: Steering, settings: ImportSettings): Promise<Tracking> {
  steering.show('PARSING_IN_PROGRESS', 'Reading the file.', { job: settings.jobId });
  const total = await parseFile({ settings });
  steering.show('PROCESSING_IN_PROGRESS', `Processing ${counted(total, 'record')}.`, { total });
  await markJob({ settings, status: 'PROCESSING_IN_PROGRESS' });
  return { sent: 0, heard: 0, heardAtMs: Date.now() };
}

/** True when every record is finished, and false when the history is full. */
async function track(steering: Steering, input: ImportInput, tracking: Tracking): Promise<boolean> {
  const { settings } = input;
  while (!historyIsFull()) {
    const before = input.stalls ?? 0;
    const patienceMs = settings.stallAfterMs * 2 ** before;
    const { report, silentMs, trouble, ...now } = await dispatchSlice({
      settings,
      ...tracking,
      patienceMs,
      stalled: before > 0,
    });
    const { pending, total, created, updated, discarded, errors } = report;
    const recovered = pending === 0 || now.heard !== tracking.heard;
    const lostPatience = pending > 0 && silentMs >= patienceMs;
    const stalls = lostPatience ? before + 1 : recovered ? 0 : before;
    const status = stalls > 0 ? 'STALLED' : 'PROCESSING_IN_PROGRESS';
    const text =
      stalls > 0
        ? `No record has finished for ${Math.round(silentMs / 1000)} s, and ${figure(pending)} wait. ${trouble ? `Kafka refuses them: ${trouble}` : "Check that Kafka and the job's processors run."}`
        : `Finished ${figure(total - pending)} of ${counted(total, 'record')}.`;
    steering.show(status, text, { created, updated, discarded, errors });
    if (stalls > 0 !== before > 0) await markJob({ settings, status });
    // Kafka may have lost the unfinished records, and sending them again is harmless.
    Object.assign(tracking, now, lostPatience && { sent: 0 });
    input.stalls = stalls;
    if (pending === 0) return true;
  }
  return false;
}

function showEnd(steering: Steering, report: JobReport): JobReport {
  const { status, total, created, updated, discarded, errors } = report;
  steering.show(status, `${counted(total, 'record')}: ${totalsText(report)}.`, {
    total,
    created,
    updated,
    discarded,
    errors,
  });
  return report;
}
