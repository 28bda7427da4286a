import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import { codeOf } from '../../domain/errors';

/** A living holder keeps its lock fresh, so this is how long a killed one can block others. */
const STALE_MS = 10_000;
const REFRESH_MS = 1000;
const RETRY_MS = 100;

export type Release = () => Promise<void>;

/** Takes `<path>.lock`, or returns undefined if another holder has it. */
export async function tryLock(path: string): Promise<Release | undefined> {
  await mkdir(dirname(path), { recursive: true });
  let lost = false;
  try {
    const release = await lock(path, {
      realpath: false,
      stale: STALE_MS,
      update: REFRESH_MS,
      // The default throws from a timer, which would crash a command that was merely suspended for a while.
      onCompromised: () => (lost = true),
    });
    return () => (lost ? Promise.resolve() : release());
  } catch (error) {
    if (codeOf(error) === 'ELOCKED') return undefined;
    throw error;
  }
}

/** Runs `work` under the lock, calling `onWait` once if it has to queue. */
export async function withLock<T>(path: string, onWait: () => void, work: () => Promise<T>): Promise<T> {
  let release = await tryLock(path);
  if (!release) onWait();
  while (!release) {
    await sleep(RETRY_MS);
    release = await tryLock(path);
  }
  try {
    return await work();
  } finally {
    await release();
  }
}
