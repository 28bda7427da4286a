import { requireTransactions } from '../../activities/purge/guards';
import { dryRun } from '../../activities/purge/dry-run';
import { Reports } from '../../activities/purge/reports';
import { formatDuration } from '../../domain/duration';
import { TidemarkError } from '../../domain/errors';
import { nextPageDueMs } from '../../domain/pace';
import { fingerprint, type PurgeSettings, purgeSummary, RATE_SIGNAL } from '../../domain/purge/settings';
import { type Day, dayOf } from '../../domain/time';
import { counted } from '../../domain/words';
import { purgeSettings } from '../../platform/purge/index';
import type { PurgeDayInput, PurgeDayResult } from '../../workflows/purge/day';
import type { Handler } from '../action';
import { lines, type Result } from '../output';
import type { Session } from '../session';
import { runningInput } from '../runs/describe';
import { follow } from '../runs/follow';
import { detached, idOf, type Launch, sameJson, start } from '../runs/start';
import { reportText } from './report';
import { refuseLooserThanSchedule } from './scheduled';
import { runTtl } from './ttl';

export const run: Handler<{ dryRun?: boolean; detach?: boolean; overrideSchedule?: boolean }> = async (
  session,
  _,
  options,
) => {
  const job = await session.job();
  const settings = purgeSettings(session.config, job.db.databaseName);
  if (options.dryRun) return showDryRun(session, settings);
  if (!options.overrideSchedule) await refuseLooserThanSchedule(session, settings);
  if (session.config['ods.purging.mode'] === 'TTL') return runTtl(session, options.detach);
  await requireTransactions(job);
  for (let lookedAgain = false; ;) {
    const day = dayOf(Date.now());
    const input = { settings, day, scheduled: false };
    const launch: Launch = { system: 'purge', key: day, type: 'purgeDay', input, summary: purgeSummary(day, settings) };
    const workflowId = idOf(session, launch);
    const joined = !(await start(session, launch));
    if (joined) await join(session, workflowId, settings);
    if (options.detach) return detached(session, launch);
    const tick = await purgeProgress(session, settings, day);
    const { report, warnings } = await follow<PurgeDayResult>(session, { system: 'purge', workflowId, tick });
    if (report?.status !== 'FINISHED') {
      session.progress.note(`${day} ended before its purge did. Going on with the new day's.`);
    } else if (joined && !lookedAgain) {
      // The pass that was running may already have gone by units that have become eligible since.
      lookedAgain = true;
    } else {
      const text = lines(reportText(report), ...warnings.map((warning) => `Warning: ${warning}`));
      return { json: { workflowId, ...report, warnings }, text };
    }
  }
};

/** Following a purge may mean hosting its worker, so it has to be the purge that was asked for. */
async function join(session: Session, workflowId: string, settings: PurgeSettings): Promise<void> {
  const client = await session.connections.temporal();
  const running = (await runningInput<PurgeDayInput>(client, workflowId))?.settings;
  if (!running) return;
  const terms = (one: PurgeSettings): unknown => [fingerprint(one), one.hours, one.throttle];
  if (!sameJson(terms(running), terms(settings))) {
    throw new TidemarkError(
      'BAD_CONFIG',
      `${workflowId} is running with other settings. Let it finish, or run \`tidemark cancel ${workflowId}\` first.`,
    );
  }
  session.progress.note(`${workflowId} is running already; following it.`);
  if (!sameJson(running.rate, settings.rate))
    await client.workflow.getHandle(workflowId).signal(RATE_SIGNAL, settings.rate);
}

async function purgeProgress(session: Session, { model, rate }: PurgeSettings, day: Day): Promise<() => Promise<void>> {
  const reports = new Reports(await session.job(), model);
  return async () => {
    const report = await reports.read(reports.idOf(day));
    if (!report) return;
    const { unitOfWorksDeleted: deleted, unitOfWorksToDelete: toDelete, pass } = report;
    session.progress.bar('Purging  ', deleted, toDelete);
    if (report.status !== 'RUNNING' || deleted === toDelete) return;
    if (pass.throttle.cause) {
      session.progress.note(`MongoDB is under strain, so tidemark.purge.${pass.throttle.cause} is slowing the purge.`);
    } else if (nextPageDueMs(rate, pass.lastPage) > Date.now()) {
      session.progress.note(
        `The pace holds this to ${counted(rate.fetchSize, 'unit')} every ${formatDuration(rate.frequencyMs)} (ods.purging.fetch-size, ods.purging.frequency). For full speed, run \`tidemark purge rate --frequency 0s --fetch-size 4000\`.`,
      );
    }
  };
}

async function showDryRun(session: Session, settings: PurgeSettings): Promise<Result> {
  const job = await session.job(({ done = 0, total = 0 }) => session.progress.bar('Checking ', done, total));
  const report = await dryRun(job, { settings, day: dayOf(Date.now()) });
  const { warnings } = report;
  if (session.config['ods.purging.mode'] === 'TTL') {
    warnings.push(
      'In TTL mode the postponing jobs keep more than this shows, and units go by the minute, not by the day.',
    );
  }
  const more = report.unitOfWorksToDelete > report.examples.length ? ', …' : '';
  const text = lines(
    reportText(report),
    report.examples.length > 0 && `Would delete, each with all its documents: ${report.examples.join(', ')}${more}`,
    ...warnings.map((warning) => `Warning: ${warning}`),
  );
  return { json: { dryRun: true, ...report }, text };
}
