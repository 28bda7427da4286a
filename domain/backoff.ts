export interface Backoff {
  minMs: number;
  maxMs: number;
  /** Each wait is lengthened by a random share of itself, up to this one. */
  jitter: number;
}

export interface RestartSettings extends Backoff {
  maxRestarts: number;
  withinMs: number;
}

/** The wait after the given number of failures in a row: it doubles from `minMs` to `maxMs`. */
export function backoffMs({ minMs, maxMs, jitter }: Backoff, failures: number, random = Math.random()): number {
  const doubled = minMs * 2 ** Math.min(failures - 1, 40);
  return Math.round(Math.min(maxMs, doubled) * (1 + jitter * random));
}

/** Allows at most `maxRestarts` in any span of `withinMs`. */
export class RestartBudget {
  private restarts: number[] = [];

  /** The wait before the next restart, or undefined when none is left. */
  take(settings: RestartSettings, nowMs: number): number | undefined {
    this.restarts = this.restarts.filter((atMs) => atMs > nowMs - settings.withinMs);
    if (this.restarts.length >= settings.maxRestarts) return undefined;
    return backoffMs(settings, this.restarts.push(nowMs));
  }
}
