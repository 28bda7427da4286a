import { randomUUID } from 'node:crypto';
import { type EventContext, okapiHeaders } from '../../domain/import/events/event';
import { uiStatusOf } from '../../domain/import/job';
import type { Job } from '../job';
import { Bus } from './bus';
import { type JobDocument, Jobs, reportOf } from './jobs';

/** What all events of a job have in common. */
export function contextOf(job: JobDocument): Omit<EventContext, 'chunkId' | 'recordId'> {
  return {
    jobExecutionId: job._id,
    userId: job.userId,
    jobProfileSnapshotId: job.profile.id,
    currentNode: { id: job.profile.id, contentType: 'JOB_PROFILE', content: { name: job.profile.name } },
    tenantId: job.tenantId,
    token: job.token ?? '',
    okapiUrl: job.okapiUrl,
    baggage: {},
    errors: [],
    eventsChain: [],
  };
}

/** FOLIO's JobExecution. */
export function jobExecutionOf(job: JobDocument): object {
  const { total, pending } = reportOf(job);
  return {
    id: job._id,
    parentJobId: job._id,
    subordinationType: 'PARENT_SINGLE',
    status: job.status,
    uiStatus: uiStatusOf(job.status),
    userId: job.userId,
    fileName: job.fileName,
    jobProfileInfo: job.profile,
    progress: { current: total - pending, total },
    startedDate: job.startedDate,
    completedDate: job.completedDate,
  };
}

/** Publishes the job as it stands now to DI2_JOB, and returns it. */
export async function announce({ db, connections, log }: Job, jobId: string): Promise<JobDocument> {
  const job = await new Jobs(db).require(jobId);
  const context = { ...contextOf(job), token: '' };
  const event = { id: randomUUID(), type: 'NONE', action: 'JOB_UPDATED', payload: jobExecutionOf(job), context };
  const headers = { ...okapiHeaders(context, job.requestId), jobExecutionId: jobId, userId: job.userId };
  await new Bus(connections).publish('JOB', [{ key: jobId, value: Buffer.from(JSON.stringify(event)), headers }]);
  log.info({ requestId: job.requestId, jobExecutionId: jobId, status: job.status }, 'Import job status');
  return job;
}
