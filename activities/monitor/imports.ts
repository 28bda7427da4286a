import type { FindCursor } from 'mongodb';
import type { JobReport } from '../../domain/import/job';
import { OUTCOMES, type Totals } from '../../domain/import/run/outcome';
import { OWN_COLLECTIONS } from '../../domain/model';
import { type JobDocument, reportOf } from '../import/jobs';
import type { Job } from '../job';

/** Jobs, and their incoming records by outcome. */
export interface ImportTally extends Totals {
  jobs: number;
  running: number;
  stalled: number;
  failed: number;
  pending: number;
}

export type ImportRow = JobReport & Pick<JobDocument, 'fileName' | 'tenantId' | 'userName' | 'startedDate'>;

const COUNTS = { status: 1, open: 1, total: 1, totals: 1 };

/** The jobs of all tenants that are running or have ended since a time, without dry runs. */
function jobsSince(job: Job, sinceMs: number): FindCursor<JobDocument> {
  return job.db.collection<JobDocument>(OWN_COLLECTIONS.importJobs).find({
    deployment: job.connections.deployment,
    dryRun: false,
    completedDate: { $not: { $lt: new Date(sinceMs) } },
  });
}

export async function importTally(job: Job, sinceMs: number): Promise<ImportTally> {
  const tally = {
    jobs: 0,
    running: 0,
    stalled: 0,
    failed: 0,
    created: 0,
    updated: 0,
    discarded: 0,
    errors: 0,
    pending: 0,
  };
  for await (const stored of jobsSince(job, sinceMs).project<JobDocument>(COUNTS)) {
    const report = reportOf(stored);
    tally.jobs++;
    if (stored.open) tally.running++;
    if (stored.status === 'STALLED') tally.stalled++;
    if (stored.status === 'ERROR') tally.failed++;
    for (const outcome of [...OUTCOMES, 'pending' as const]) tally[outcome] += report[outcome];
  }
  return tally;
}

/** Newest first. */
export async function importRows(job: Job, sinceMs: number): Promise<ImportRow[]> {
  const fields = { ...COUNTS, fileName: 1, tenantId: 1, userName: 1, startedDate: 1 };
  const jobs = await jobsSince(job, sinceMs).project<JobDocument>(fields).toArray();
  return jobs
    .sort((a, b) => +b.startedDate - +a.startedDate)
    .map((stored) => {
      const { fileName, tenantId, userName, startedDate } = stored;
      return { ...reportOf(stored), fileName, tenantId, userName, startedDate };
    });
}
