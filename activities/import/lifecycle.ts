import type { ImportSettings, JobReport } from '../../domain/import/job';
import { jobErrors } from '../../domain/import/run/errors';
import type { Job } from '../job';
import { announce } from './announce';
import { Bus } from './bus';
import { Chunks } from './chunks';
import { DryShelf } from './dry-shelf';
import { Jobs, reportOf } from './jobs';
import { MongoShelf } from './shelf';
import { Uploads } from './uploads';

export async function markJob(
  job: Job,
  { settings: { jobId }, status }: { settings: ImportSettings; status: 'PROCESSING_IN_PROGRESS' | 'STALLED' },
): Promise<void> {
  await new Jobs(job.db).move(jobId, ['PARSING_FINISHED', 'PROCESSING_IN_PROGRESS', 'STALLED'], { status });
  await announce(job, jobId);
}

export interface Ending {
  settings: ImportSettings;
  /** Absent when every record is finished. */
  early?: { status: 'CANCELLED' } | { status: 'ERROR'; reason: string };
}

/** Closes the job to further records, removes what only a running job needs, and gives it its last status. */
export async function finishJob(job: Job, { settings: { jobId }, early }: Ending): Promise<JobReport> {
  const jobs = new Jobs(job.db);
  const error = early?.status === 'ERROR' ? jobErrors.jobFailed({ reason: early.reason }).problem : undefined;
  await jobs.close(jobId, early?.status ?? 'PROCESSING_FINISHED', error);
  if (early) await new Bus(job.connections).create([]);
  else {
    await announce(job, jobId);
    await jobs.move(jobId, ['PROCESSING_FINISHED'], { status: 'COMMIT_IN_PROGRESS' });
  }
  const { totals, dryRun, tenantId } = early ? await jobs.require(jobId) : await announce(job, jobId);
  await Promise.all([
    new Chunks(job.db, jobId).remove(),
    // The file is where `import journal --failed` takes the failed records from.
    totals.errors === 0 && new Uploads(job.db).remove(jobId),
    dryRun && new DryShelf(job.db, jobId, new MongoShelf(job.db, tenantId)).drop(),
  ]);
  await jobs.end(jobId, early?.status ?? (totals.errors > 0 ? 'ERROR' : 'COMMITTED'));
  return reportOf(await announce(job, jobId));
}
