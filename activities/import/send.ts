import { randomUUID } from 'node:crypto';
import { encodeEvent, expandPayload } from '../../domain/import/events/codec';
import { messageFor, okapiHeaders, PREVIEW_RECORD, PROCESS_RECORD } from '../../domain/import/events/event';
import { chunkIdOf, recordIdOf } from '../../domain/import/job';
import { merged } from '../../domain/import/objects';
import type { Message } from '../../domain/parts';
import type { Job } from '../job';
import { contextOf } from './announce';
import { Assets } from './assets';
import { Bus } from './bus';
import type { Chunk } from './chunks';
import type { JobDocument } from './jobs';
import { Journal } from './journal';

const NEWLINE = 0x0a;

/** Returns a function that publishes the unfinished records of a chunk, each as an event. */
export async function senderFor(
  { db, connections }: Job,
  state: JobDocument,
): Promise<(chunk: Chunk, now: JobDocument) => Promise<void>> {
  const bus = new Bus(connections);
  const jobProfileSnapshot = state.flow === 'current' ? await new Assets(db).get(state.assets.profile) : undefined;
  const shared = { ...contextOf(state), jobProfileSnapshot };
  const action = state.dryRun ? PREVIEW_RECORD : PROCESS_RECORD;
  const okapi = okapiHeaders(shared, state.requestId);
  const messageOf = (type: string, chunkId: string, recordId: string, line: Buffer): Message => {
    const event = { id: randomUUID(), type, action, context: merged(shared, { chunkId, recordId }) };
    // The line is the payload already, so the revised flow need not parse it.
    const json =
      state.flow === 'current'
        ? encodeEvent({ ...event, payload: expandPayload<unknown>(JSON.parse(line.toString())) }, state.flow)
        : Buffer.concat([Buffer.from(`${JSON.stringify(event).slice(0, -1)},"payload":`), line, Buffer.from('}')]);
    return messageFor({ okapiHeaders: okapi, ...event.context }, json);
  };
  return async ({ first, count, unreadable, lines }, { finished }) => {
    const ids = Array.from({ length: count }, (_, i) => recordIdOf(state._id, first + i));
    const done = new Set(finished[first] ? (await new Journal(db).find(ids)).map(({ _id }) => _id) : []);
    const [records, failures, chunkId] = [[] as Message[], [] as Message[], chunkIdOf(state._id, first)];
    let at = 0;
    for (const [i, id] of ids.entries()) {
      const line = lines.subarray(at, i + 1 < count ? lines.indexOf(NEWLINE, at) : undefined);
      const [type, messages] = unreadable.includes(i) ? ['LOGS', failures] : [state.lead, records];
      if (!done.has(id)) messages.push(messageOf(type, chunkId, id, line));
      at += line.length + 1;
    }
    await bus.publish(state.lead, records);
    await bus.publish('LOGS', failures);
  };
}
