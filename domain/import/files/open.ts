import { asUtf8, type Blocks, blocksOf, gunzipped, peek, utf16Of } from './blocks';
import { detectFormat } from './detect';
import { type Entry, EntryCutter } from './entries';
import { fileErrors } from './errors';
import type { Format } from './format';

const BATCH_SIZE = 200;

interface OpenFile {
  format: string;
  /** Can be read once. Leaving the loop closes the source. */
  entries: AsyncIterable<Entry[]>;
  /** A file of the same format with just these entries, as they came. */
  rewrite(entries: Array<Pick<Entry, 'raw'>>): Buffer;
}

/** Throws an ImportError if the file has no records that we could read or report. What the source throws passes through. */
export async function openRecords(bytes: AsyncIterable<Buffer>): Promise<OpenFile> {
  const stages: Blocks[] = [];
  const stage = (blocks: Blocks): ReturnType<typeof peek> => {
    stages.unshift(blocks);
    return peek(blocks);
  };
  const close = async (): Promise<void> => {
    for (const blocks of stages) await blocks.return();
  };
  try {
    let [head, blocks] = await stage(blocksOf(bytes));
    if (head.bytes[0] === 0x1f && head.bytes[1] === 0x8b) [head, blocks] = await stage(gunzipped(blocks));
    const utf16 = utf16Of(head.bytes);
    if (utf16) [head, blocks] = await stage(asUtf8(blocks, utf16));
    const format = detectFormat(head, utf16 !== undefined);
    const batches = batchesOf(blocks, format);
    const first = await batches.next();
    if (first.done) throw fileErrors.noRecords({ format: format.name });
    return {
      format: format.name,
      entries: resumed(first.value, batches, close),
      rewrite: (entries) => format.join(entries.map((entry) => entry.raw()).filter((raw) => raw.length > 0)),
    };
  } catch (error) {
    await close();
    throw error;
  }
}

async function* batchesOf(blocks: Blocks, format: Format): AsyncGenerator<Entry[], void> {
  const cutter = new EntryCutter(format);
  for await (const block of blocks) {
    let batch: Entry[] = [];
    for (const entry of cutter.entriesOf(block)) {
      if (batch.push(entry) < BATCH_SIZE) continue;
      yield batch;
      batch = [];
    }
    if (batch.length > 0) yield batch;
  }
}

async function* resumed(
  first: Entry[],
  rest: AsyncIterable<Entry[]>,
  close: () => Promise<void>,
): AsyncGenerator<Entry[]> {
  try {
    yield first;
    yield* rest;
  } finally {
    await close();
  }
}
