/** `fetchSize` units every `frequencyMs`. A frequency of zero sets no limit. */
export interface Pace {
  fetchSize: number;
  frequencyMs: number;
}

export interface PageTaken {
  atMs: number;
  units: number;
}

/**
 * When the next page may start. A short page uses only its share of the period, so that a backlog of nearly empty
 * windows moves at the configured rate instead of one window a period.
 */
export function nextPageDueMs(pace: Pace, last: PageTaken | null): number {
  return last === null ? 0 : last.atMs + Math.ceil(pace.frequencyMs * Math.min(1, last.units / pace.fetchSize));
}
