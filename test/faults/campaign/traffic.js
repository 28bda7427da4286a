const { sleep } = require('./patience');

const SYSTEMS = ['archive', 'purge', 'settings', 'replica', 'import'];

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
    const step = { system, workflowId, isTaken: false };
    this.steps.add(step);
    return work().finally(() => this.steps.delete(step));
  }

  /** A step that no fault has been aimed at, which shows that the system has got over the last one. */
  freshStep(system) {
    return [...this.steps].find((step) => step.system === system && !step.isTaken);
  }

  atWork() {
    return SYSTEMS.filter((system) => [...this.steps].some((step) => step.system === system));
  }
}

module.exports = { SYSTEMS, Traffic };
