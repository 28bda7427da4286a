import type { Reassembled } from '../../parts';
import type { Flow } from '../job';
import { compact, type CompactRecord, expand } from '../marc/compact';
import type { RecordContext } from '../processor';
import { type CurrentEvent, fromCurrentEvent, toCurrentEvent } from './current-flow';
import { okapiHeaders, type ProcessorEvent, type RecordPayload } from './event';

export interface Heard<Payload = unknown> {
  event: ProcessorEvent<Payload>;
  context: RecordContext;
}

export function encodeEvent(event: ProcessorEvent, flow: Flow): string {
  return JSON.stringify(flow === 'current' ? toCurrentEvent(event) : event);
}

/** The payload of a record's event, as JSON. */
export function encodePayload(payload: RecordPayload): string {
  const { record } = payload;
  return JSON.stringify(
    record && 'marc' in record ? { ...payload, record: { ...record, marc: compact(record.marc) } } : payload,
  );
}

/** Expands the MARC record of a parsed payload in place, if it has one. */
export function expandPayload<T>(payload: T): T {
  const { record } = Object(payload) as { record?: { marc?: CompactRecord } };
  if (Array.isArray(record?.marc?.fields)) record.marc = expand(record.marc);
  return payload;
}

/** Reads an event of either flow. It gives no reason for a failure, since a parser's would quote the token. */
export function decodeEvent<Payload>({ value, headers, intact }: Reassembled): Heard<Payload> | undefined {
  if (!intact) return undefined;
  try {
    const json = JSON.parse(value.toString()) as ProcessorEvent | CurrentEvent;
    const event = ('eventPayload' in json ? fromCurrentEvent(json, headers) : json) as ProcessorEvent<Payload>;
    const { jobExecutionId, chunkId, recordId, userId, tenantId, eventsChain } = event.context;
    const texts = [jobExecutionId, chunkId, recordId, userId, tenantId, event.action, event.context.token ?? ''];
    if (texts.some((text) => typeof text !== 'string') || !Array.isArray(eventsChain)) return undefined;
    expandPayload(event.payload);
    const okapi = okapiHeaders(event.context, headers['x-okapi-request-id'] ?? '');
    return { event, context: { jobExecutionId, chunkId, recordId, userId, tenantId, okapiHeaders: okapi } };
  } catch {
    return undefined;
  }
}
