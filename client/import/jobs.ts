import { type JobDocument, Jobs, reportOf } from '../../activities/import/jobs';
import { TidemarkError } from '../../domain/errors';
import { uiStatusOf } from '../../domain/import/job';
import { workflowId } from '../../domain/names';
import type { Handler } from '../action';
import { minuteOf, table } from '../output';
import type { Session } from '../session';
import { tenantOf, type TenantOption } from './inputs';

/** Takes a job's id, its workflow's id, or `latest`. */
export async function findJob(session: Session, given: string, options: TenantOption): Promise<JobDocument> {
  const [store, tenant] = [new Jobs(await session.connections.mongo()), tenantOf(session.config, options)];
  const id = given.trim().toLowerCase().replace(/^.*\//, '');
  const job = id === 'latest' ? (await store.recent(tenant, 1))[0] : await store.find(id);
  if (job?.tenantId === tenant) return job;
  throw new TidemarkError(
    'NOT_FOUND',
    `The tenant ${tenant} has no import job ${given}. \`tidemark import jobs\` lists its recent ones, and --tenant names another.`,
  );
}

/** What commands say of a job. Its document also holds the token, so it is never printed whole. */
export function jobJson(job: JobDocument): object {
  const { fileName, profile, tenantId, userName, dryRun, error = null, startedDate, completedDate = null } = job;
  const ids = { workflowId: workflowId(job.deployment, 'import', job._id), tenantId };
  return {
    ...reportOf(job),
    uiStatus: uiStatusOf(job.status),
    error,
    dryRun,
    fileName,
    profile,
    storedProfile: job.storedProfile ?? null,
    ...ids,
    userName,
    startedDate,
    completedDate,
  };
}

export const jobs: Handler<TenantOption & { limit: number }> = async (session, _, options) => {
  const recent = await new Jobs(await session.connections.mongo()).recent(
    tenantOf(session.config, options),
    options.limit,
  );
  const rows = recent.map((job) => {
    const { status, total, created, updated, discarded, errors } = reportOf(job);
    return [
      job._id,
      minuteOf(job.startedDate),
      job.dryRun ? `${status} (dry run)` : status,
      total,
      created,
      updated,
      discarded,
      errors,
      job.fileName,
    ];
  });
  const head = ['JOB', 'STARTED', 'STATUS', 'TOTAL', 'CREATED', 'UPDATED', 'DISCARDED', 'ERRORS', 'FILE'];
  return { json: recent.map(jobJson), text: rows.length > 0 ? table([head, ...rows]) : 'No import job has run yet.' };
};
