import { openRecords } from '../../domain/import/files/index';
import { bytesOf } from '../../platform/files';
import { blaming } from './inputs';

const SAMPLE_RECORDS = 100;

export interface Sampled {
  /** The kinds of record at the head of the file. */
  recordTypes: string[];
  /** The whole file, to be read once. */
  bytes: AsyncIterable<Buffer>;
}

/** Looks at a file before it is uploaded. It keeps what it has read, since a pipe cannot be opened twice. */
export async function sample(path: string): Promise<Sampled> {
  const source = bytesOf(path);
  const kept: Array<Promise<IteratorResult<Buffer>>> = [];
  let sampling = true;
  async function* head(): AsyncGenerator<Buffer> {
    while (sampling) {
      const next = source.next();
      kept.push(next);
      const { done, value } = (await next) as IteratorResult<Buffer, undefined>;
      if (done) return;
      yield value;
    }
  }
  async function* whole(): AsyncGenerator<Buffer> {
    for (const next of kept.splice(0)) {
      const piece = await next;
      if (!piece.done) yield piece.value;
    }
    yield* source;
  }
  const recordTypes = new Set<string>();
  await blaming(path, async () => {
    let count = 0;
    for await (const entries of (await openRecords(head())).entries) {
      for (const entry of entries) if ('record' in entry) recordTypes.add(entry.record.recordType);
      if ((count += entries.length) >= SAMPLE_RECORDS) break;
    }
  });
  sampling = false;
  return { recordTypes: [...recordTypes], bytes: whole() };
}
