import { fromMarcJson, toMarcJson } from '../files/index';
import type { EdifactRecord, IncomingRecord, MarcType } from '../records';
import { PROCESS_RECORD, type ProcessorEvent, type RecordPayload } from './event';

/** The Event of FOLIO's current flow. Its payload is a DataImportEventPayload, as JSON text. */
export interface CurrentEvent {
  id: string;
  eventType: string;
  eventMetadata: { tenantId: string; eventTTL: number; publishedBy: string; correlationId?: string };
  eventPayload: string;
}

interface CurrentPayload {
  eventType: string;
  jobExecutionId: string;
  profileSnapshot?: unknown;
  currentNode?: unknown;
  currentNodePath: string[];
  eventsChain?: string[];
  tenant: string;
  token?: string;
  okapiUrl?: string;
  /** Each value is text, and most are JSON. */
  context?: Record<string, string>;
}

const MARC_TYPES: MarcType[] = ['MARC_BIBLIOGRAPHIC', 'MARC_HOLDINGS', 'MARC_AUTHORITY'];
const EDIFACT = 'EDIFACT_INVOICE';
const PARSED = {
  MARC_BIBLIOGRAPHIC: 'DI_INCOMING_MARC_BIB_RECORD_PARSED',
  [EDIFACT]: 'DI_INCOMING_EDIFACT_RECORD_PARSED',
};
/** The context key for what the revised event has, and the current one has no place for. */
const REST = 'DI2_EVENT';

export function toCurrentEvent({ id, type, action, payload, context }: ProcessorEvent): CurrentEvent {
  const { record, ...rest } = action === PROCESS_RECORD ? (payload as RecordPayload) : { record: undefined };
  const eventType = (record && PARSED[record.recordType as keyof typeof PARSED]) ?? `DI_${action}`;
  const { chunkId, recordId, userId, baggage, errors } = context;
  const inner: CurrentPayload = {
    eventType,
    jobExecutionId: context.jobExecutionId,
    profileSnapshot: context.jobProfileSnapshot,
    currentNode: context.currentNode,
    currentNodePath: [],
    eventsChain: context.eventsChain,
    tenant: context.tenantId,
    token: context.token,
    okapiUrl: context.okapiUrl,
    context: {
      ...(record && { [record.recordType]: JSON.stringify(sourceRecord(recordId, record)) }),
      ...(errors.length > 0 && { ERROR: JSON.stringify(errors[0]) }),
      JOB_PROFILE_SNAPSHOT_ID: context.jobProfileSnapshotId,
      [REST]: JSON.stringify({ type, action, payload: record ? rest : payload, chunkId, recordId, userId, baggage }),
    },
  };
  const eventMetadata = { tenantId: context.tenantId, eventTTL: 1, publishedBy: 'tidemark', correlationId: recordId };
  return { id, eventType, eventMetadata, eventPayload: JSON.stringify(inner) };
}

/** A module of the current flow gives the ids of record, chunk and user only in the headers. */
export function fromCurrentEvent(event: CurrentEvent, headers: Record<string, string>): ProcessorEvent {
  const inner = JSON.parse(event.eventPayload) as CurrentPayload;
  const {
    [REST]: restText = '{}',
    ERROR: error,
    JOB_PROFILE_SNAPSHOT_ID: snapshotId = '',
    ...values
  } = inner.context ?? {};
  const rest = JSON.parse(restText) as Partial<ProcessorEvent<object> & ProcessorEvent['context']>;
  const record = incomingRecord(values);
  return {
    id: event.id,
    type: rest.type ?? 'NONE',
    action: rest.action ?? (record ? PROCESS_RECORD : event.eventType.replace(/^DI_/, '')),
    payload: record ? { ...rest.payload, record } : rest.payload,
    context: {
      jobExecutionId: inner.jobExecutionId,
      chunkId: rest.chunkId ?? headers.chunkId ?? '',
      recordId: rest.recordId ?? headers.recordId ?? '',
      userId: rest.userId ?? headers.userId ?? '',
      jobProfileSnapshotId: snapshotId,
      currentNode: inner.currentNode,
      jobProfileSnapshot: inner.profileSnapshot,
      tenantId: inner.tenant,
      token: inner.token ?? '',
      okapiUrl: inner.okapiUrl ?? '',
      baggage: rest.baggage ?? {},
      errors: error === undefined ? [] : [jsonOrText(error)],
      eventsChain: inner.eventsChain ?? [],
    },
  };
}

function sourceRecord(id: string, record: IncomingRecord): object {
  const content = record.recordType === EDIFACT ? record.edifact : toMarcJson(record.marc);
  return {
    id,
    recordType: record.recordType.replace(/LIOGRAPHIC|_INVOICE|(?<=HOLDING)S/, ''),
    parsedRecord: { content },
  };
}

function incomingRecord(values: Record<string, string>): IncomingRecord | undefined {
  const contentOf = (text: string): unknown => {
    const { content } = (JSON.parse(text) as { parsedRecord: { content: unknown } }).parsedRecord;
    return typeof content === 'string' ? JSON.parse(content) : content;
  };
  for (const recordType of MARC_TYPES) {
    const text = values[recordType];
    if (text !== undefined) return { recordType, marc: fromMarcJson(contentOf(text)) };
  }
  const invoice = values[EDIFACT];
  return invoice === undefined ? undefined : { recordType: EDIFACT, edifact: contentOf(invoice) as EdifactRecord };
}

function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
