import { open } from 'node:fs/promises';
import { codeOf, TidemarkError } from '../domain/errors';

const CHUNK_BYTES = 64 * 1024;

const READ_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'this is a directory. Name a file in it.',
  EACCES: 'permission to read it is denied. Check its owner and mode.',
  EPERM: 'permission to read it is denied. Check its owner and mode.',
};

/** Reads a user's file or pipe, and fails with BAD_INPUT. */
export async function* bytesOf(path: string): AsyncGenerator<Buffer> {
  try {
    yield* chunksOf(path);
  } catch (error) {
    const code = String(codeOf(error));
    const problem = READ_PROBLEMS[code] ?? `it cannot be read (${code}). Check that it is a file or a pipe.`;
    throw new TidemarkError('BAD_INPUT', `${path}: ${problem}`, { cause: error });
  }
}

async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  const file = await open(path).catch((error: unknown) => {
    // A parent process may hand over a socket as standard input, and Linux cannot open that by name.
    if (path === '/dev/stdin' && codeOf(error) === 'ENXIO') return undefined;
    throw error;
  });
  if (!file) {
    yield* process.stdin as AsyncIterable<Buffer>;
    return;
  }
  try {
    const buffer = Buffer.alloc(CHUNK_BYTES);
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, CHUNK_BYTES, null);
      if (bytesRead === 0) return;
      yield Buffer.from(buffer.subarray(0, bytesRead));
    }
  } finally {
    await file.close();
  }
}
