import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { codeOf, messageOf, TidemarkError } from '../domain/errors';
import type { Result } from './output';

type Pieces = AsyncIterable<string | Buffer>;

export const STREAMED: Result = { json: null, text: '', streamed: true };

/** Writes at the reader's pace, and stops when a reader such as `head` has had enough. */
export async function toStdout(pieces: Pieces, signal: AbortSignal): Promise<void> {
  for await (const piece of gathered(pieces, signal)) {
    const error = await new Promise<Error | null | undefined>((resolve) => process.stdout.write(piece, resolve));
    if (codeOf(error) === 'EPIPE') return;
    if (error) throw error;
  }
}

/** The file appears whole or not at all. It replaces none, since the name may be that of the user's only original. */
export async function toNewFile(path: string, pieces: Pieces, signal: AbortSignal): Promise<void> {
  if (await stat(path).catch(() => undefined)) {
    throw new TidemarkError('BAD_INPUT', `${path} exists already. Remove it, or give another name.`);
  }
  const partial = `${path}.${process.pid}.partial`;
  try {
    await pipeline(Readable.from(gathered(pieces, signal)), createWriteStream(partial, { flags: 'wx' }));
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    if (!(error instanceof Error && 'syscall' in error && 'path' in error)) throw error;
    throw new TidemarkError(
      'BAD_INPUT',
      `Cannot write ${path}: ${messageOf(error)}. Check the folder and its permissions.`,
    );
  }
}

const WRITE_BYTES = 64 * 1024;

async function* gathered(pieces: Pieces, signal: AbortSignal): AsyncGenerator<Buffer> {
  let [size, parts] = [0, [] as Buffer[]];
  for await (const piece of pieces) {
    signal.throwIfAborted();
    const part = typeof piece === 'string' ? Buffer.from(piece) : piece;
    parts.push(part);
    if ((size += part.length) < WRITE_BYTES) continue;
    yield Buffer.concat(parts);
    [size, parts] = [0, []];
  }
  if (size > 0) yield Buffer.concat(parts);
}
