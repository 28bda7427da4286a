const { setTimeout: sleep } = require('node:timers/promises');

/** Work that has gone undisturbed for this long is stuck, even on a slow machine. */
const STUCK_AFTER_MS = 300_000;
let lastFaultMs = 0;

function noteFault() {
  lastFaultMs = Date.now();
}

/** Returns the first truthy value that `look` gives. A rejection counts as "not yet", since any server may be down. */
async function until(what, look, pauseMs = 250) {
  let cause;
  for (const startMs = Date.now(); Date.now() < Math.max(startMs, lastFaultMs) + STUCK_AFTER_MS; await sleep(pauseMs)) {
    try {
      const seen = await look();
      if (seen) return seen;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`Waited ${STUCK_AFTER_MS / 1000} s in vain for ${what}.`, { cause });
}

/** Repeats what is safe to repeat until it succeeds, and returns its result. */
async function insist(what, attempt) {
  return (await until(what, async () => [await attempt()]))[0];
}

module.exports = { insist, noteFault, sleep, until };
