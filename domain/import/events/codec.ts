import type { Reassembled } from '../../parts';
import type { Flow } from '../job';
import type { RecordContext } from '../processor';
import { type CurrentEvent, fromCurrentEvent, toCurrentEvent } from './current-flow';
import { okapiHeaders, type ProcessorEvent } from './event';

export interface Heard<Payload = unknown> {
  event: ProcessorEvent<Payload>;
  context: RecordContext;
}

export function encodeEvent(event: ProcessorEvent, flow: Flow): string {
  return JSON.stringify(flow === 'current' ? toCurrentEvent(event) : event);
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
    const okapi = okapiHeaders(event.context, headers['x-okapi-request-id'] ?? '');
    return { event, context: { jobExecutionId, chunkId, recordId, userId, tenantId, okapiHeaders: okapi } };
  } catch {
    return undefined;
  }
}
