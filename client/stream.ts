import { createWriteStream } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { codeOf, messageOf, TidemarkError } from '../domain/errors';
import { gathered } from '../domain/gathered';
import type { Result } from './output';

type Pieces = AsyncIterable<string | Buffer>;

const WRITE_BYTES = 64 * 1024;

export const STREAMED: Result = { json: null, text: '', streamed: true };

/** Writes at the reader's pace, and stops when a reader such as `head` has had enough. */
export async function toStdout(pieces: Pieces, signal: AbortSignal): Promise<void> {
  for await (const piece of gathered(pieces, WRITE_BYTES, signal)) {
    const error = await new Promise<Error | null | undefined>((resolve) => process.stdout.write(piece, resolve));
    if (codeOf(error) === 'EPIPE') return;
    if (error) throw error;
  }
}

/** It replaces no file, since the name may be that of the user's only original. */
export async function toNewFile(path: string, pieces: Pieces, signal: AbortSignal): Promise<void> {
  if (await stat(path).catch(() => undefined)) {
    throw new TidemarkError('BAD_INPUT', `${path} exists already. Remove it, or give another name.`);
  }
  await toFile(path, pieces, signal);
}

/** The file appears whole or not at all. */
export async function toFile(path: string, pieces: Pieces, signal: AbortSignal): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  try {
    await pipeline(Readable.from(gathered(pieces, WRITE_BYTES, signal)), createWriteStream(partial, { flags: 'wx' }));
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
