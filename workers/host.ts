import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { type Logger, makeTelemetryFilterString, NativeConnection, Runtime, type Worker } from '@temporalio/worker';
import { defineActivities } from '../activities/define';
import { directJob } from '../activities/job';
import { messageOf } from '../domain/errors';
import { type System, taskQueue } from '../domain/names';
import type { Connections } from '../platform/connections';
import type { Log } from '../platform/log';
import { temporalUnreachable } from '../platform/temporal/connection';
import { workerIdentity } from '../platform/temporal/pollers';
import { sharingOneThread } from './shared-thread';
import { PARTS } from './systems';

export interface Hosted {
  /** Rejects if a worker fails. */
  ended: Promise<unknown>;
  /** Stops activities at their next safe point, and hands their work back to the queue. */
  stop(): Promise<void>;
}

interface HostOptions {
  activities?: boolean;
  services?: boolean;
  /** Called for each attempt at an activity that fails. */
  onFailure?: (system: System) => void;
}

let runtimeInstalled = false;

/** With `activities: false` the workers only move workflows on, which is enough to pause or cancel one. */
export async function hostWorkers(
  connections: Connections,
  systems: readonly System[],
  { activities = true, services = activities, onFailure }: HostOptions = {},
): Promise<Hosted> {
  installRuntime(connections.log);
  const { options, namespace } = await connections.endpoints.temporal();
  const connection = await NativeConnection.connect(options).catch(async (error: unknown) => {
    throw await temporalUnreachable(options, error);
  });
  const parts = await Promise.all(systems.map((system) => PARTS[system]()));
  const kind = sharingOneThread(parts.flatMap(({ steps }) => Object.keys(steps)));
  const create = async (system: System): Promise<Worker> =>
    kind.create({
      connection,
      namespace,
      identity: workerIdentity(),
      taskQueue: taskQueue(connections.deployment, system),
      workflowBundle: { codePath: join(__dirname, '..', 'workflow-bundle.js') },
      activities: defineActivities(connections, (await PARTS[system]()).steps, () => onFailure?.(system)),
      enableNonLocalActivities: activities,
      // Heartbeats are how a cancellation reaches an activity.
      maxHeartbeatThrottleInterval: '500ms',
      // How long a killed worker's workflows wait before another takes them.
      stickyQueueScheduleToStartTimeout: '2s',
      maxCachedWorkflows: 50,
    });
  const workers = await Promise.all(systems.map(create));
  const stopping = new AbortController();
  const serve = async (system: System): Promise<void> => {
    const { service } = await PARTS[system]();
    await service?.(directJob(connections, await connections.mongo(), { signal: stopping.signal }));
  };
  const runs = [...workers.map((worker) => worker.run()), ...(services ? systems.map(serve) : [])];
  const ended = Promise.all(runs);
  // A caller that is busy elsewhere meets the failure when it awaits `ended`.
  ended.catch(() => undefined);
  return {
    ended,
    async stop() {
      stopping.abort();
      for (const worker of workers.filter((one) => one.getState() === 'RUNNING')) worker.shutdown();
      await Promise.allSettled(runs);
      await connection.close();
    },
  };
}

function installRuntime(log: Log): void {
  if (runtimeInstalled) return;
  runtimeInstalled = true;
  // V8 would let garbage reach three times the live heap. Much less than this, and collecting slows the archiver.
  setFlagsFromString('--heap-growing-percent=120');
  Runtime.install({
    logger: sdkLogger(log),
    shutdownSignals: [],
    telemetryOptions: {
      logging: { filter: makeTelemetryFilterString({ core: 'ERROR', other: 'ERROR' }), forward: {} },
    },
  });
}

function sdkLogger(log: Log): Logger {
  const at =
    (level: 'debug' | 'warn' | 'error'): Logger['info'] =>
    (message, meta: Record<string, unknown> = {}) => {
      const { error, workflowId, activityType, attempt } = meta;
      const cause = error === undefined ? undefined : messageOf(error);
      const fields: Record<string, unknown> = { workflowId, activity: activityType, attempt, cause };
      // Stopping a worker fails its activities on purpose, so that another takes them at once.
      log[cause?.includes('WORKER_SHUTDOWN') ? 'debug' : level](fields, message);
    };
  const levels = { TRACE: at('debug'), DEBUG: at('debug'), INFO: at('debug'), WARN: at('warn'), ERROR: at('error') };
  return {
    log: (level, message, meta) => void levels[level](message, meta),
    trace: levels.TRACE,
    debug: levels.DEBUG,
    info: levels.INFO,
    warn: levels.WARN,
    error: levels.ERROR,
  };
}
