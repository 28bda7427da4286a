import { randomUUID } from 'node:crypto';
import { encodeEvent } from '../../domain/import/events/codec';
import { messageFor, okapiHeaders, PROCESS_RECORD } from '../../domain/import/events/event';
import { chunkIdOf, type ImportSettings, type JobReport, recordIdOf } from '../../domain/import/job';
import type { Message } from '../../domain/parts';
import { type Job, SLICE_MS } from '../job';
import { rest } from '../waiting';
import { contextOf } from './announce';
import { Assets } from './assets';
import { Bus } from './bus';
import { type Chunk, Chunks } from './chunks';
import { type JobDocument, Jobs, reportOf } from './jobs';

/** Chunks of one job that are on the topics unfinished. This is all that a small job ever has to wait behind. */
const WINDOW = 3;
const POLL_MS = { min: 15, max: 1000 };
const NEWLINE = 0x0a;

export interface Tracking {
  /** The records before this one have been published. */
  sent: number;
  /** The count of DI2_COMPLETED and DI2_ERROR events, and when it last changed. */
  heard: number;
  heardAtMs: number;
}

export interface DispatchInput extends Tracking {
  settings: ImportSettings;
  /** Return as soon as nothing has been heard for this long. */
  patienceMs: number;
  /** Return as soon as anything is heard. */
  stalled: boolean;
}

export interface Dispatched extends Tracking {
  report: JobReport;
  silentMs: number;
}

/** Keeps a window of chunks on the processors' topics, for a slice of time. */
export async function dispatchSlice(job: Job, input: DispatchInput): Promise<Dispatched> {
  const { jobId } = input.settings;
  const [jobs, chunks, endMs] = [new Jobs(job.db), new Chunks(job.db, jobId), job.now() + SLICE_MS];
  let { sent, heard, heardAtMs } = input;
  let state = await jobs.require(jobId);
  const publish = await publisherFor(job, state);
  const window: Array<{ first: number; count: number }> = [];
  for (let next = state.head; ; state = await jobs.require(jobId)) {
    if (state.heard !== heard) [heard, heardAtMs] = [state.heard, job.now()];
    const [report, silentMs] = [reportOf(state), job.now() - heardAtMs];
    const news = silentMs >= input.patienceMs || (input.stalled && heard !== input.heard);
    if (report.pending === 0 || news || job.now() >= endMs) return { report, silentMs, sent, heard, heardAtMs };

    for (let [oldest] = window; oldest && isFinished(state, oldest); [oldest] = window) {
      await jobs.pass(jobId, oldest.first, oldest.count);
      window.shift();
    }
    while (window.length < WINDOW && next < state.total) {
      const chunk = await chunks.get(next);
      if (next >= sent) await publish(chunk);
      window.push({ first: next, count: chunk.count });
      next += chunk.count;
      sent = Math.max(sent, next);
    }
    job.progress({ pending: report.pending });
    await rest(job, Math.min(POLL_MS.max, POLL_MS.min + silentMs / 10));
  }
}

function isFinished({ head, finished }: JobDocument, { first, count }: { first: number; count: number }): boolean {
  return head > first || (finished[first] ?? 0) >= count;
}

async function publisherFor({ db, connections }: Job, state: JobDocument): Promise<(chunk: Chunk) => Promise<void>> {
  const bus = new Bus(connections);
  const jobProfileSnapshot = state.flow === 'current' ? await new Assets(db).get(state.assets.profile) : undefined;
  const shared = { ...contextOf(state), jobProfileSnapshot };
  const okapi = okapiHeaders(shared, state.requestId);
  const messageOf = (type: string, chunkId: string, recordId: string, line: Buffer): Message => {
    const event = { id: randomUUID(), type, action: PROCESS_RECORD, context: { ...shared, chunkId, recordId } };
    // The line is the payload already, so the revised flow need not parse it.
    const json =
      state.flow === 'current'
        ? encodeEvent({ ...event, payload: JSON.parse(line.toString()) }, state.flow)
        : Buffer.concat([Buffer.from(`${JSON.stringify(event).slice(0, -1)},"payload":`), line, Buffer.from('}')]);
    return messageFor({ ...event.context, okapiHeaders: okapi }, json);
  };
  return async ({ first, count, unreadable, lines }) => {
    const [records, failures, chunkId] = [[] as Message[], [] as Message[], chunkIdOf(state._id, first)];
    for (let [i, at] = [0, 0]; i < count; i++) {
      const line = lines.subarray(at, i + 1 < count ? lines.indexOf(NEWLINE, at) : undefined);
      const [type, messages] = unreadable.includes(i) ? ['LOGS', failures] : [state.lead, records];
      messages.push(messageOf(type, chunkId, recordIdOf(state._id, first + i), line));
      at += line.length + 1;
    }
    await bus.publish(state.lead, records);
    await bus.publish('LOGS', failures);
  };
}
