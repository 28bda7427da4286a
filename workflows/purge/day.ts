import { CancellationScope, continueAsNew, defineSignal, log, setHandler, workflowInfo } from '@temporalio/workflow';
import type { SliceResult } from '../../activities/purge/slice';
import { formatDuration } from '../../domain/duration';
import { messageOf } from '../../domain/errors';
import { nextOpening } from '../../domain/purge/hours';
import { KEPT_REASONS, keptEntries } from '../../domain/purge/kept';
import type { PurgeReport } from '../../domain/purge/report';
import { type PurgeRate, type PurgeSettings, RATE_SIGNAL, withRate } from '../../domain/purge/settings';
import { type Day, endOfDayMs, isoInstant } from '../../domain/time';
import { counted, figure } from '../../domain/words';
import { historyIsFull, sleepUntil } from '../clock';
import { Steering } from '../steering';
import { closePurge, closePurgeInPlace, openPurge, purgeSlice } from './activities';

export interface PurgeDayInput {
  settings: PurgeSettings;
  day: Day;
  scheduled: boolean;
  /** Set once the report is open. */
  warnings?: string[];
}

export interface PurgeDayResult {
  /** Null when the day was over before the purge began. */
  report: PurgeReport | null;
  warnings: string[];
}

type Ending = 'FINISHED' | 'HANDED_OVER';

/** One pass over everything that is outside the retention period on a day. It stops when the day does. */
export async function purgeDay(input: PurgeDayInput): Promise<PurgeDayResult> {
  const steering = new Steering();
  setHandler(defineSignal<[Partial<PurgeRate>]>(RATE_SIGNAL), (change) => {
    input.settings = { ...input.settings, rate: withRate(input.settings.rate, change) };
    if (input.warnings) steering.interrupt();
  });
  let report: PurgeReport | null | undefined;
  // Outside the work, so that a pause while the report closes does not start the pass again.
  let status: Ending | undefined;
  try {
    report = await steering.run(async () => {
      status ??= await purgeUntilDone(steering, input);
      return status && closePurge({ settings: input.settings, day: input.day, status });
    });
  } catch (error) {
    await CancellationScope.nonCancellable(() => closeAsStopped(input));
    throw error;
  }
  if (report === undefined) return continueAsNew<typeof purgeDay>(input);
  showReport(steering, report);
  return { report, warnings: input.warnings ?? [] };
}

/** Undefined if history filled up first. */
async function purgeUntilDone(steering: Steering, input: PurgeDayInput): Promise<Ending | undefined> {
  const { settings, day, scheduled } = input;
  const dayEndMs = endOfDayMs(day);
  if (!input.warnings) {
    steering.show('counting', 'Checking indexes, and counting the units outside the retention period.');
    const opened = await openPurge({ settings, day, scheduled, passId: workflowInfo().firstExecutionRunId });
    if (!opened) return 'HANDED_OVER';
    input.warnings = opened.warnings;
    if (opened.toDelete === opened.deleted) return 'FINISHED';
    showProgress(steering, input.settings, opened);
  }
  while (Date.now() < dayEndMs) {
    if (historyIsFull()) return undefined;
    const { opensMs } = nextOpening(settings.hours, Date.now());
    if (opensMs > Date.now()) {
      steering.show('waiting', `Outside tidemark.purge.hours until ${isoInstant(opensMs)}.`);
      await sleepUntil(Math.min(opensMs, dayEndMs), 'Outside tidemark.purge.hours');
      if (opensMs < dayEndMs) steering.show('deleting', 'Inside tidemark.purge.hours again.');
      continue;
    }
    const slice = await purgeSlice.executeWithOptions({ summary: steering.text }, [
      { settings: input.settings, day, scheduled },
    ]);
    if (slice.done) return 'FINISHED';
    showProgress(steering, input.settings, slice);
    await sleepUntil(Math.min(slice.resumeAtMs, dayEndMs), 'Keeping to the pace');
  }
  return 'HANDED_OVER';
}

async function closeAsStopped({ settings, day, warnings }: PurgeDayInput): Promise<void> {
  if (!warnings) return;
  try {
    await closePurgeInPlace({ settings, day, status: 'STOPPED' });
  } catch (error) {
    log.warn('The report could not be closed. The next purge closes it', { cause: messageOf(error) });
  }
}

function showProgress(
  steering: Steering,
  { rate }: PurgeSettings,
  { deleted, toDelete, throttle }: Pick<SliceResult, 'deleted' | 'toDelete'> & Partial<SliceResult>,
): void {
  const pace = rate.frequencyMs > 0 ? `every ${formatDuration(rate.frequencyMs)}` : 'at a time, without rest';
  const slowed = throttle?.cause ? ` Slowed down by tidemark.purge.${throttle.cause}.` : '';
  const facts = {
    deleted,
    'to delete': toDelete,
    rate: `${figure(rate.fetchSize)} ${pace}, in ${rate.parallelism} batches`,
  };
  const text = `Deleted ${figure(deleted)} of ${counted(toDelete, 'unit')}.${slowed}`;
  steering.show(slowed ? 'throttled' : 'deleting', text, facts);
}

function showReport(steering: Steering, report: PurgeReport | null): void {
  if (!report) return steering.show('handed-over', 'The day was over before this purge began.');
  const { unitOfWorksDeleted: deleted, unitOfWorksToDelete: toDelete } = report;
  const kept = keptEntries(report.kept).map(([reason, count]) => [`kept (${KEPT_REASONS[reason]})`, count] as const);
  const facts = { deleted, 'to delete': toDelete, ...Object.fromEntries(kept) };
  const text = `Deleted ${counted(deleted, 'unit')} from before ${report.retentionPeriodLowerBound.slice(0, 10)}.`;
  if (report.status === 'FINISHED') steering.show('done', text, facts);
  else steering.show('handed-over', `${text} The day ended; the next purge takes the rest.`, facts);
}
