import { backoffMs, type RestartSettings } from '../backoff';
import { MINUTE_MS } from '../time';

/** One change to one document. */
export interface Change<T = Record<string, unknown>> {
  /** A `snapshot` is a document as it stands: at the first start, after a gap, and in the replay of a dead letter. */
  operation: 'insert' | 'update' | 'delete' | 'snapshot';
  /** The document's `_id`. */
  id: unknown;
  /** Null for a delete. That of an update may hold later updates too. */
  document: T | null;
}

export interface Gap {
  /** The position has left the oplog, or the collection was dropped or renamed. */
  cause: 'history-lost' | 'dropped';
}

export interface ChangeProcessor<T = Record<string, unknown>> {
  /** Its position and dead letters are kept under this name. */
  name: string;
  collection: string;
  /** Gets each change at least once, and those of one document in order. `signal` aborts when the stream stops. */
  process(change: Change<T>, context: { signal: AbortSignal }): Promise<void> | void;
  /** Told when a change stream cannot name the documents that were deleted. */
  onGap?(gap: Gap): Promise<void> | void;
}

export interface StreamSettings {
  subscription: 'change-streams' | 'polling';
  demand: number;
  restart: RestartSettings;
  window: { size: number; timeoutMs: number };
  retry: { attempts: number; waitMs: number; multiplier: number };
  onDeadLetterFailure: 'COMMIT' | 'NO_COMMIT';
  driftMs: number;
  batchSize: number;
  collectionWait: { intervalMs: number; maxMs: number };
  pollingIntervalMs: number;
}

export interface CaptureSettings extends StreamSettings {
  database: string;
  /** Null when changes are not announced. */
  topic: string | null;
}

export const NO_CHANGE_STREAMS =
  'This MongoDB has no change streams. Use a replica set, or set ipf.dps.dbchange.subscription = polling.';

export const CAPTURE_TASKS = ['approvals', 'history', 'activations'] as const;
export type CaptureTask = (typeof CAPTURE_TASKS)[number];

/** Counts and not a list of times, since millions are allowed and a workflow's input carries them. */
export interface Restarts {
  sinceMs: number;
  count: number;
  inARow: number;
}

/** The wait before a failed stream starts again, or undefined when its restarts are used up. */
export function nextRestart(
  settings: RestartSettings,
  before: Restarts | undefined,
  { startedMs, failedMs }: { startedMs: number; failedMs: number },
): { restarts: Restarts; waitMs: number } | undefined {
  const span = before && failedMs - before.sinceMs < settings.withinMs ? before : { sinceMs: failedMs, count: 0 };
  if (span.count >= settings.maxRestarts) return undefined;
  const inARow = failedMs - startedMs > MINUTE_MS ? 1 : (before?.inARow ?? 0) + 1;
  return { restarts: { sinceMs: span.sinceMs, count: span.count + 1, inARow }, waitMs: backoffMs(settings, inARow) };
}
