import { type PurgeReport, type PurgeStatus, reportedRules } from '../../domain/purge/report';
import { UNTHROTTLED } from '../../domain/purge/throttle';
import { endOfDayMs } from '../../domain/time';
import { prepareCollections } from '../../platform/mongo/indexes';
import type { Job } from '../job';
import { indexSegments, Vault } from '../vault/index';
import { refuseActiveExpiry, refuseOutdatedSchedule, requireTransactions } from './guards';
import { Lanes, reportsWithLanes } from './lanes';
import { PASS_START, type Purge, purgeIndexes } from './queries';
import { Reports } from './reports';
import { survey } from './survey';

export interface Opened {
  deleted: number;
  toDelete: number;
  warnings: string[];
}

/** Takes over from earlier days, counts what is to go, and writes the day's report. Null means that the day is over. */
export async function openPurge(job: Job, purge: Purge & { passId: string }): Promise<Opened | null> {
  const { settings, day } = purge;
  if (job.now() >= endOfDayMs(day)) return null;
  if (purge.scheduled) refuseOutdatedSchedule(job, settings);
  await requireTransactions(job);
  await refuseActiveExpiry(job, settings);
  const warnings = await prepareCollections(job.db, settings, purgeIndexes(settings.model));
  for (const warning of warnings) job.log.warn({ warning }, 'The database is not as expected');
  if (settings.rules.verify) await indexSegments(job, await Vault.open(job, settings.rules.verify.vault), 'unknown');

  const reports = new Reports(job, settings.model);
  await takeOverFromEarlierDays(job, reports, purge);
  const id = reports.idOf(day);
  const lanes = new Lanes(job.db, id);
  await lanes.evict();
  const deleted = await lanes.deleted();
  const { candidates, kept } = await survey(job, purge);
  const planned = deleted + candidates;
  const fresh = { cursor: PASS_START, lastPage: null, throttle: UNTHROTTLED, restUntilMs: 0 };
  job.signal.throwIfAborted();
  await reports.open(id, reportedRules(day, settings.rules), { id: purge.passId, planned, kept, ...fresh }, deleted);
  return { deleted, toDelete: planned, warnings };
}

export async function closePurge(job: Job, input: Purge & { status: PurgeStatus }): Promise<PurgeReport | null> {
  const reports = new Reports(job, input.settings.model);
  const id = reports.idOf(input.day);
  await reports.close(id, input.status);
  const report = await reports.current(id);
  job.log.info({ status: report?.status, deleted: report?.unitOfWorksDeleted, kept: report?.kept }, 'Purge ended');
  return report ?? null;
}

async function takeOverFromEarlierDays(job: Job, reports: Reports, { settings, day }: Purge): Promise<void> {
  const known = [
    ...(await reportsWithLanes(job.db, settings.model.parent.collection)),
    (await reports.latestId()) ?? '',
  ];
  for (const id of new Set(known.filter((one) => reports.isOursBefore(one, day)))) {
    await reports.close(id, 'HANDED_OVER');
    await new Lanes(job.db, id).remove();
  }
}
