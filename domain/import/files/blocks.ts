import { createGunzip } from 'node:zlib';
import { messageOf } from '../../errors';
import type { ImportError } from '../problems';
import { fileErrors } from './errors';

const BLOCK_BYTES = 256 * 1024;
/** Gzip expands a thousandfold at most, so this bounds what one step can produce. */
const GZIP_STEP = 16 * 1024;
const GZIP_TRAILER = 8;

export interface Block {
  bytes: Buffer;
  last: boolean;
  /** Why the file stops after this block. */
  damage?: ImportError;
}

export type Blocks = AsyncGenerator<Block, void>;

/** Gathers blocks of one size, so that nothing depends on how the bytes arrived. Only the last is shorter. */
class Gatherer {
  private block = Buffer.allocUnsafe(BLOCK_BYTES);
  private filled = 0;

  *add(bytes: Buffer): Generator<Block> {
    for (let at = 0; at < bytes.length;) {
      if (this.filled === BLOCK_BYTES) {
        yield { bytes: this.block, last: false };
        this.block = Buffer.allocUnsafe(BLOCK_BYTES);
        this.filled = 0;
      }
      const copied = bytes.copy(this.block, this.filled, at);
      this.filled += copied;
      at += copied;
    }
  }

  finish(damage?: ImportError): Block {
    return { bytes: this.block.subarray(0, this.filled), last: true, damage };
  }
}

export async function* blocksOf(source: AsyncIterable<Buffer>): Blocks {
  const gatherer = new Gatherer();
  for await (const bytes of source) yield* gatherer.add(bytes);
  yield gatherer.finish();
}

/** Shows the first block, and gives all of them again. */
export async function peek(blocks: Blocks): Promise<[Block, Blocks]> {
  const first = (await blocks.next()).value as Block;
  async function* again(): Blocks {
    yield first;
    yield* blocks;
  }
  return [first, again()];
}

export async function* gunzipped(blocks: Blocks): Blocks {
  const gatherer = new Gatherer();
  const gunzip = createGunzip({ chunkSize: 64 * 1024 });
  const output: Buffer[] = [];
  let damage: ImportError | undefined;
  let wake = (): void => undefined;
  gunzip.on('data', (bytes: Buffer) => output.push(bytes));
  gunzip.on('error', (error) => (damage = fileErrors.damagedGzip({ reason: messageOf(error) })));
  gunzip.on('close', () => wake());
  try {
    for await (const step of gzipSteps(blocks)) {
      await new Promise<void>((resolve) => {
        wake = resolve;
        if (step) gunzip.write(step, () => resolve());
        else gunzip.end();
      });
      for (const bytes of output.splice(0)) yield* gatherer.add(bytes);
      if (damage) break;
    }
    yield gatherer.finish(damage);
  } finally {
    gunzip.destroy();
  }
}

/** A step that fails loses its output, so the checksum and any stray bytes after it go singly. Nothing marks the end. */
async function* gzipSteps(blocks: Blocks): AsyncGenerator<Buffer | undefined> {
  for await (const { bytes, last } of blocks) {
    const body = last ? Math.max(0, bytes.length - 2 * GZIP_TRAILER) : bytes.length;
    for (let at = 0; at < body; at += GZIP_STEP) yield bytes.subarray(at, Math.min(at + GZIP_STEP, body));
    for (let at = body; at < bytes.length; at++) yield bytes.subarray(at, at + 1);
  }
  yield undefined;
}

export function utf16Of(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const [a, b, c, d] = head;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return undefined;
}

/** A byte-order mark stays, as that of UTF-8. */
export async function* asUtf8(blocks: Blocks, encoding: string): Blocks {
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  for await (const block of blocks) {
    yield { ...block, bytes: Buffer.from(decoder.decode(block.bytes, { stream: !block.last })) };
  }
}
