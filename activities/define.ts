import { ApplicationFailure, Context } from '@temporalio/activity';
import { type Backoff, backoffMs } from '../domain/backoff';
import { messageOf, TidemarkError } from '../domain/errors';
import type { JobSettings } from '../domain/model';
import { MINUTE_MS, SECOND_MS } from '../domain/time';
import type { Connections } from '../platform/connections';
import { withoutCredentials } from '../domain/secrets';
import { directJob, type Job } from './job';

interface Input {
  settings: Pick<JobSettings, 'database'> & { restart?: Backoff };
}

export type Steps = Record<string, (job: Job, input: never) => Promise<unknown>>;

/** The steps as a workflow calls them. */
export type Activities<S extends Steps> = {
  [Name in keyof S]: (input: Parameters<S[Name]>[1]) => ReturnType<S[Name]>;
};

/** A cancellation arrives with a heartbeat's answer. */
const PULSE_MS = 250;
/** A step that lasts is mostly a consumer that waits, and heartbeats would be much of its cost. */
const LASTING = { afterMs: MINUTE_MS, pulseMs: SECOND_MS };
const STUCK_AFTER_MS = 10 * MINUTE_MS;
const DEFAULT_BACKOFF: Backoff = { minMs: SECOND_MS, maxMs: 30 * SECOND_MS, jitter: 0.2 };

/** Gives each step its connections, heartbeats and cancellation, and tells Temporal which failures to retry. */
export function defineActivities<S extends Steps>(
  connections: Connections,
  steps: S,
  onFailure?: () => void,
): Activities<S> {
  const activities = Object.entries(steps).map(([name, step]) => [
    name,
    (input: Input) => runStep(connections, input, (job) => step(job, input as never), onFailure),
  ]);
  return Object.fromEntries(activities) as Activities<S>;
}

async function runStep<T>(
  connections: Connections,
  { settings }: Input,
  step: (job: Job) => Promise<T>,
  onFailure?: () => void,
): Promise<T> {
  const context = Context.current();
  const { info, cancellationSignal: signal } = context;
  const log = connections.log.child({ workflowId: info.workflowExecution?.workflowId, activity: info.activityType });
  let last: { atMs: number; details?: object } | undefined;
  const progress = (details?: object): void => void (last = { atMs: Date.now(), details: details ?? last?.details });
  // A timer shows within seconds that the worker died. It falls silent for stuck work, which is then retried.
  const beat = (): void => {
    if (!last || Date.now() - last.atMs < STUCK_AFTER_MS) context.heartbeat(last?.details);
  };
  let pulse = setInterval(beat, PULSE_MS);
  const slowing = setTimeout(() => {
    clearInterval(pulse);
    pulse = setInterval(beat, LASTING.pulseMs);
  }, LASTING.afterMs);
  try {
    const db = await connections.mongo();
    requireDatabase(settings.database, db.databaseName);
    return await step(directJob(connections, db, { log, signal, progress }));
  } catch (error) {
    if (signal.aborted) throw signal.reason;
    onFailure?.();
    throw asFailure(error, backoffMs(settings.restart ?? DEFAULT_BACKOFF, info.attempt));
  } finally {
    clearTimeout(slowing);
    clearInterval(pulse);
  }
}

function requireDatabase(wanted: string, connected: string): void {
  if (wanted === connected) return;
  throw new TidemarkError(
    'BAD_CONFIG',
    `This job is for the database ${wanted}, but the worker that took it is connected to ${connected}. Give each database its own tidemark.name, or stop that worker.`,
  );
}

function asFailure(error: unknown, retryInMs: number): ApplicationFailure {
  const message = withoutCredentials(messageOf(error));
  if (error instanceof TidemarkError && error.code !== 'SERVER_UNAVAILABLE') {
    return ApplicationFailure.nonRetryable(message, error.code);
  }
  const type = error instanceof Error ? error.name : 'Error';
  return ApplicationFailure.create({ message, type, nextRetryDelay: Math.max(1, retryInMs) });
}
