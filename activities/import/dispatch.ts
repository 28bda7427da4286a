import { messageOf } from '../../domain/errors';
import { type ImportSettings, type JobReport, WINDOW } from '../../domain/import/job';
import { type Job, SLICE_MS } from '../job';
import { rest } from '../waiting';
import { Chunks } from './chunks';
import { type JobDocument, Jobs, reportOf, type Span } from './jobs';
import { senderFor } from './send';

const POLL_MS = { min: 15, max: 1000 };
/** Moving the head waits for the processor's transaction, so it is done for many chunks at once. */
const MAX_PASSED = 100;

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
  /** Why the last chunk could not be published. */
  trouble?: string;
}

/** Keeps a window of chunks on the processors' topics, for a slice of time. */
export async function dispatchSlice(job: Job, input: DispatchInput): Promise<Dispatched> {
  const { jobId } = input.settings;
  const [jobs, chunks, endMs] = [new Jobs(job.db), new Chunks(job.db, jobId), job.now() + SLICE_MS];
  let { sent, heard, heardAtMs } = input;
  let state = await jobs.require(jobId);
  const send = await senderFor(job, state);
  let trouble: string | undefined;
  const window: Span[] = [];
  const passed: Span[] = [];
  for (let next = state.head; ; state = await jobs.require(jobId)) {
    if (state.heard !== heard) [heard, heardAtMs] = [state.heard, job.now()];
    const [report, silentMs] = [reportOf(state), job.now() - heardAtMs];
    const news = silentMs >= input.patienceMs || (input.stalled && heard !== input.heard);
    if (report.pending === 0) return { report, silentMs, sent, heard, heardAtMs, trouble };

    while (window[0] && isFinished(state, window[0])) passed.push(window.shift() as Span);
    const isOver = news || job.now() >= endMs;
    if (isOver || passed.length >= MAX_PASSED) await jobs.pass(jobId, passed.splice(0));
    if (isOver) return { report, silentMs, sent, heard, heardAtMs, trouble };
    while (window.length < WINDOW && next < state.total) {
      const chunk = await chunks.get(next);
      // A failed activity would forget how long the job has been silent, and so never let it stall.
      trouble = next < sent ? undefined : await send(chunk, state).then(() => undefined, messageOf);
      if (trouble) {
        job.log.warn({ requestId: state.requestId, jobExecutionId: jobId, cause: trouble }, 'Cannot publish records');
        break;
      }
      window.push({ first: next, count: chunk.count });
      next += chunk.count;
      sent = Math.max(sent, next);
    }
    job.progress({ pending: report.pending });
    await rest(job, trouble ? POLL_MS.max : Math.min(POLL_MS.max, POLL_MS.min + silentMs / 10));
  }
}

function isFinished({ head, finished }: JobDocument, { first, count }: Span): boolean {
  return head > first || (finished[first] ?? 0) >= count;
}
