import { execFile } from 'node:child_process';
import { access, constants, stat } from 'node:fs/promises';
import { delimiter, resolve } from 'node:path';
import { messageOf } from '../../domain/errors';

const DEFAULT_TIMEOUT_MS = 60_000;
export const DOWNLOAD_TIMEOUT_MS = 30 * 60_000;

export interface Outcome {
  ok: boolean;
  /** Standard output, then standard error; or why the program did not run. */
  output: string;
}

interface RunOptions {
  env: NodeJS.ProcessEnv;
  cwd?: string;
  timeoutMs?: number;
}

/** Runs a program to its end, without a shell. Failure is an outcome, since each caller has its own remedy. */
export function run(program: string, args: string[], options: RunOptions): Promise<Outcome> {
  const { env, cwd, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  return new Promise<Outcome>((settle) => {
    const child = execFile(program, args, { env, cwd, timeout: timeoutMs, maxBuffer: 2 ** 26 }, (error, out, err) => {
      const late = error?.killed ? `\nGave up after ${timeoutMs / 1000} s.` : '';
      const silent = error?.signal ? `Ended by ${error.signal}.` : (error?.message ?? '');
      settle({ ok: !error, output: `${out}${err}${late}`.trim() || silent });
    });
    // A prompt for a password would otherwise wait unseen.
    child.stdin?.end();
  }).catch((error: unknown) => ({ ok: false, output: messageOf(error) }));
}

export async function findOnPath(name: string, env: NodeJS.ProcessEnv): Promise<string | undefined> {
  for (const folder of (env.PATH ?? '').split(delimiter).filter(Boolean)) {
    const path = resolve(folder, name);
    if (await isExecutable(path)) return path;
  }
  return undefined;
}

export async function isExecutable(path: string): Promise<boolean> {
  try {
    await access(path, constants.X_OK);
    return (await stat(path)).isFile();
  } catch {
    return false;
  }
}
