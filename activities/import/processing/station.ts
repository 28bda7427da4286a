import type { Db } from 'mongodb';
import { decodeEvent, type Heard } from '../../../domain/import/events/codec';
import type { RecordContext } from '../../../domain/import/processor';
import { groupBy } from '../../../domain/lists';
import type { Reassembled } from '../../../domain/parts';
import type { Log } from '../../../platform/log';
import type { Bus } from '../bus';
import type { KnownJob, KnownJobs } from './known-jobs';
import type { Replies } from './replies';

/** What the processors of one process share. */
export interface Station {
  db: Db;
  log: Log;
  bus: Bus;
  jobs: KnownJobs;
  replies: Replies;
  signal: AbortSignal;
}

export function logFields({
  okapiHeaders,
  jobExecutionId,
  recordId,
  tenantId,
}: RecordContext): Record<string, unknown> {
  return { requestId: okapiHeaders['x-okapi-request-id'], jobExecutionId, recordId, tenantId };
}

/** The messages of running jobs, by job and in order. */
export async function* byJob(
  { jobs, log }: Station,
  messages: Reassembled[],
): AsyncGenerator<[KnownJob, Reassembled[]]> {
  const jobIdOf = (message: Reassembled): string =>
    message.headers.jobExecutionId ?? decodeEvent(message)?.context.jobExecutionId ?? '';
  for (const [jobExecutionId, ofJob] of groupBy(messages, jobIdOf)) {
    const job = await jobs.find(jobExecutionId);
    if (job && !job.stopped) {
      yield [job, ofJob];
      continue;
    }
    const why = job ? 'Skipped the events of a cancelled job' : 'Skipped the events of an unknown job';
    log.info({ requestId: job?.document.requestId, jobExecutionId, events: ofJob.length }, why);
  }
}

/** If a record is lost with an event that is skipped, the job stalls and sends that record again. */
export function hear<Payload>({ log }: Station, job: KnownJob, message: Reassembled): Heard<Payload> | undefined {
  const heard = decodeEvent<Payload>(message);
  if (heard && job.owns(heard)) return heard;
  const { requestId, _id: jobExecutionId } = job.document;
  log.warn(
    { requestId, jobExecutionId, offset: message.offset },
    'Skipped an event that is malformed, or not of its job',
  );
  return undefined;
}
