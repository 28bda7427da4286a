import { setImmediate as nextTurn } from 'node:timers/promises';
import { TidemarkError } from '../../domain/errors';
import { encodePayload } from '../../domain/import/events/codec';
import type { RecordPayload } from '../../domain/import/events/event';
import { type Entry, openRecords } from '../../domain/import/files/index';
import type { ImportSettings } from '../../domain/import/job';
import { ImportError } from '../../domain/import/problems';
import { jobErrors } from '../../domain/import/run/errors';
import type { Job } from '../job';
import { announce } from './announce';
import { Bus } from './bus';
import { Chunks } from './chunks';
import { Jobs } from './jobs';
import { Uploads } from './uploads';

/** Counted in characters. A chunk with the largest record on top must fit a MongoDB document, at three bytes each. */
const CHUNK_LENGTH = 1_000_000;
const MAX_RECORD_LENGTH = 4_000_000;

/** Reads the job's file into chunks, and returns the number of records. A retry goes on after the last chunk stored. */
export async function parseFile(job: Job, { settings: { jobId } }: { settings: ImportSettings }): Promise<number> {
  const jobs = new Jobs(job.db);
  const { domains, chunkSize } = await jobs.require(jobId);
  await new Bus(job.connections).create(domains.map(({ type }) => type));
  await jobs.move(jobId, ['FILE_UPLOADED'], { status: 'PARSING_IN_PROGRESS' });
  await announce(job, jobId);
  const total = await storeChunks(job, jobId, chunkSize).catch((error: unknown) => {
    throw error instanceof ImportError ? new TidemarkError('BAD_INPUT', error.message) : error;
  });
  await jobs.move(jobId, ['PARSING_IN_PROGRESS'], { status: 'PARSING_FINISHED', total });
  await announce(job, jobId);
  return total;
}

async function storeChunks(job: Job, jobId: string, chunkSize: number): Promise<number> {
  const chunks = new Chunks(job.db, jobId);
  const stored = await chunks.end();
  let [order, length, lines, unreadable] = [0, 0, [] as string[], [] as number[]];
  let storing = Promise.resolve();
  // One write overlaps the parsing of the next chunk. Two at once could leave a gap for a retry to miss.
  const flush = async (): Promise<void> => {
    await storing;
    storing = chunks.put({
      first: order - lines.length,
      count: lines.length,
      unreadable,
      lines: Buffer.from(lines.join('\n')),
    });
    storing.catch(() => undefined);
    [length, lines, unreadable] = [0, [], []];
  };
  try {
    for await (const entries of (await openRecords(new Uploads(job.db).read(jobId))).entries) {
      for (const entry of entries) {
        if (order++ < stored) continue;
        const { line, readable } = lineOf(entry);
        if (!readable) unreadable.push(lines.length);
        if (lines.push(line) >= chunkSize || (length += line.length) >= CHUNK_LENGTH) await flush();
      }
      job.progress({ parsed: order });
      job.signal.throwIfAborted();
      await nextTurn();
    }
    if (lines.length > 0) await flush();
  } finally {
    await storing;
  }
  return order;
}

function lineOf(entry: Entry): { line: string; readable: boolean } {
  const { position, warnings } = entry;
  const write = (payload: RecordPayload): string =>
    encodePayload({ position, ...(warnings.length > 0 && { warnings }), ...payload });
  if ('problem' in entry) return { line: write({ problem: entry.problem }), readable: false };
  const line = write({ record: entry.record });
  if (line.length <= MAX_RECORD_LENGTH) return { line, readable: true };
  return { line: write({ problem: jobErrors.tooLarge({ limit: '4 million characters' }).problem }), readable: false };
}
