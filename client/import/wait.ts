import { type JobDocument, Jobs, reportOf } from '../../activities/import/jobs';
import { Journal } from '../../activities/import/journal';
import { finishJob } from '../../activities/import/lifecycle';
import { TidemarkError } from '../../domain/errors';
import { totalsText } from '../../domain/import/job';
import { counted, escapeMarkdown, figure } from '../../domain/words';
import type { Handler } from '../action';
import { lines, type Result } from '../output';
import { describe } from '../runs/describe';
import { follow } from '../runs/follow';
import { idOf, type Launch, start } from '../runs/start';
import type { Session } from '../session';
import type { TenantOption } from './inputs';
import { findJob, jobJson } from './jobs';

const ERRORS_SHOWN = 5;

export function launchOf(session: Session, database: string, job: JobDocument): Launch & { type: 'importJob' } {
  const settings = { database, jobId: job._id, stallAfterMs: session.config['tidemark.import.stall-after'] };
  const [file, profile] = [job.fileName, job.profile.name].map((text) => escapeMarkdown(text.slice(0, 60)));
  const summary = `${job.dryRun ? 'Dry run of' : 'Import'} ${file} for ${job.tenantId}, with "${profile}"`;
  return { system: 'import', key: job._id, type: 'importJob', input: { settings }, summary };
}

export const wait: Handler<TenantOption> = async (session, [given = ''], options) => {
  const job = await findJob(session, given, options);
  if (job.completedDate) return resultOf(session, job);
  if (job.deployment !== session.deployment) {
    throw new TidemarkError(
      'BAD_CONFIG',
      `The job runs in the deployment ${job.deployment}. Set tidemark.name to that.`,
    );
  }
  const launch = launchOf(session, (await session.connections.mongo()).databaseName, job);
  // The command that made the job may have died before it started the workflow.
  if (!(await describe(await session.connections.temporal(), idOf(session, launch)))) await start(session, launch);
  return followJob(session, job._id);
};

export async function followJob(session: Session, jobId: string): Promise<Result> {
  const work = await session.job();
  const jobs = new Jobs(work.db);
  const workflowId = idOf(session, { system: 'import', key: jobId });
  const tick = async (): Promise<void> => {
    const { total, pending, skipped, errors } = reportOf(await jobs.require(jobId));
    if (total > 0)
      session.progress.bar('Importing', total - pending - skipped, total, errors > 0 ? `${figure(errors)} failed` : '');
  };
  const rejoin = `\`tidemark import wait ${jobId}${tenantFlag(session, await jobs.require(jobId))}\``;
  await follow(session, { system: 'import', workflowId, tick, rejoin }).catch(async (error: unknown) => {
    if (session.signal.aborted) throw error;
    const job = await jobs.require(jobId);
    if (job.completedDate) return;
    if ((await describe(await session.connections.temporal(), workflowId))?.status !== 'TERMINATED') throw error;
    // A terminated workflow had no chance to close its job.
    await finishJob(work, { ...launchOf(session, work.db.databaseName, job).input, early: { status: 'CANCELLED' } });
  });
  return resultOf(session, await jobs.require(jobId));
}

function tenantFlag({ config }: Session, { tenantId }: JobDocument): string {
  return tenantId === config['tidemark.import.tenant'] ? '' : ` --tenant ${tenantId}`;
}

async function resultOf(session: Session, job: JobDocument): Promise<Result> {
  const report = reportOf(job);
  const failures = [];
  if (report.errors > 0) {
    for await (const entry of new Journal(await session.connections.mongo()).entries(job._id, { errorsOnly: true })) {
      const { sourceRecordOrder, position, error } = entry;
      if (failures.push({ sourceRecordOrder, position, ...error }) === ERRORS_SHOWN) break;
    }
  }
  const journal = `tidemark import journal ${job._id}${tenantFlag(session, job)}`;
  const text = lines(
    job.dryRun && 'Dry run: no entity was changed.',
    `${report.status}: ${counted(report.total, 'record')} in ${job.fileName}; ${totalsText(report)}.`,
    report.skipped > 0 &&
      `The job ended before it reached ${figure(report.skipped)} of them, which count as discarded.`,
    job.error && `${job.error.code}: ${job.error.message}`,
    ...failures.map(
      (one) =>
        `  Record ${one.sourceRecordOrder + 1} (${one.position ?? 'position unknown'}): ${one.code}: ${one.message}`,
    ),
    report.errors > 0 ? `All errors: ${journal} --errors [--failed FILE]` : `Each record's journey: ${journal}`,
  );
  return { json: { ...jobJson(job), firstErrors: failures }, text, failed: report.status !== 'COMMITTED' };
}
