import { setTimeout as sleep } from 'node:timers/promises';

/** Returns the first truthy value that `look` gives. */
export async function until(look, timeoutMs = 150_000) {
  for (const endMs = Date.now() + timeoutMs; Date.now() < endMs; await sleep(20)) {
    const seen = await look();
    if (seen) return seen;
  }
  throw new Error(`Still not true after ${timeoutMs} ms: ${look}`);
}
