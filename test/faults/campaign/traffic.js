const { sleep } = require('./patience');

const SYSTEMS = ['archive', 'purge', 'settings', 'replica', 'import'];
const HITS_A_STEP = 3;

/** Keeps the loads going, and knows what each system is doing. */
class Traffic {
  isOpen = true;
  steps = new Set();

  /** Calls `round` with 0, 1, 2 and so on, until the campaign ends. Returns what each gave. */
  async rounds(restMs, round) {
    const results = [];
    do {
      results.push(await round(results.length));
      await sleep(restMs);
    } while (this.isOpen);
    return results;
  }

  /** The system counts as being at work, in this workflow, until `work` ends. */
  async during(system, workflowId, work) {
    const step = { system, workflowId, hits: 0 };
    this.steps.add(step);
    return work().finally(() => this.steps.delete(step));
  }

  /** A step can be hit again while it recovers, but is then left to end, which keeps the work moving. */
  stepToHit(systems) {
    return [...this.steps].find(({ system, hits }) => systems.includes(system) && hits < HITS_A_STEP);
  }

  atWork() {
    return SYSTEMS.filter((system) => [...this.steps].some((step) => step.system === system));
  }
}

module.exports = { SYSTEMS, Traffic };
