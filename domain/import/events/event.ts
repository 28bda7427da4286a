import type { Message } from '../../parts';
import { merged } from '../objects';
import type { Problem } from '../problems';
import type { RecordContext } from '../processor';
import type { IncomingRecord } from '../records';
import type { Baggage } from '../run/record-work';

/** With `DI2_` before it, each of these is a topic, as is the type of each processor. */
export const CHANNELS = ['JOB', 'REPLY', 'COMPLETED', 'ERROR'] as const;

export const PROCESS_RECORD = 'PROCESS_RECORD';
/** A dry run has an action of its own, so that a processor which knows nothing of dry runs writes nothing. */
export const PREVIEW_RECORD = 'PREVIEW_RECORD';

/** Marks a request and its reply. */
export const REQUEST_HEADER = 'di-request-id';
export const REQUEST_KEY = 'DI.requestId';
/** Marks an outcome whose sender has written the journal already. */
export const JOURNALLED_HEADER = 'di-journalled';

/** The specification's DataImportProcessorContext. Processors fetch the profile by its id, so events leave it out. */
export interface EventContext {
  jobExecutionId: string;
  chunkId: string;
  recordId: string;
  userId: string;
  jobProfileSnapshotId: string;
  currentNode: unknown;
  jobProfileSnapshot?: unknown;
  tenantId: string;
  token: string;
  okapiUrl: string;
  baggage: Baggage;
  errors: unknown[];
  eventsChain: string[];
}

/** The specification's DataImportProcessorEvent. */
export interface ProcessorEvent<Payload = unknown> {
  id: string;
  type: string;
  action: string;
  payload: Payload;
  context: EventContext;
}

/** A record as the file gave it, or the reason why it gave none. */
export type RecordPayload = { position?: string; warnings?: string[] } & (
  { record: IncomingRecord; problem?: undefined } | { record?: undefined; problem: Problem }
);

export function okapiHeaders(
  context: Pick<EventContext, 'tenantId' | 'token' | 'okapiUrl'>,
  requestId: string,
): Record<string, string> {
  return {
    'x-okapi-tenant': context.tenantId,
    'x-okapi-request-id': requestId,
    ...(context.okapiUrl && { 'x-okapi-url': context.okapiUrl }),
    ...(context.token && { 'x-okapi-token': context.token }),
  };
}

/** The job's id is the key, which keeps its records in order. */
export function messageFor(context: RecordContext, json: string | Buffer, more?: Record<string, string>): Message {
  const { jobExecutionId, chunkId, recordId, userId } = context;
  const headers = merged(context.okapiHeaders, { jobExecutionId, chunkId, recordId, userId, ...more });
  return { key: jobExecutionId, value: typeof json === 'string' ? Buffer.from(json) : json, headers };
}
