import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Context } from '@temporalio/activity';
import { TestWorkflowEnvironment } from '@temporalio/testing';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { SEARCH_ATTRIBUTES, searchAttributes } from '../../domain/steering';
import { timeSkippingServerPath } from '../../platform/local';
import { temporalSources } from '../../platform/local/obtain/pins';
import { obtainProgram } from '../../platform/local/obtain/programs';
import { until } from '../support/until';
import { archiveFakes, importFakes, purgeFakes, replicaFakes, settingsFakes } from './fakes';

const TASK_QUEUE = 'workflow-tests';
const KEYWORD = 2;
const logger = new DefaultLogger('ERROR');

const existing = (path) => ({ executable: { type: 'existing-path', path }, startupTimeout: 60_000 });

export async function timeSkippingServer() {
  const env = await TestWorkflowEnvironment.createTimeSkipping({ server: existing(await timeSkippingServerPath()) });
  const attributes = Object.fromEntries(Object.values(SEARCH_ATTRIBUTES).map(({ name }) => [name, KEYWORD]));
  await env.connection.operatorService.addSearchAttributes({ namespace: 'default', searchAttributes: attributes });
  return env;
}

/** The development server, on which the size of a full history can be set. */
export async function shortHistoryServer(events) {
  const path = await obtainProgram({ env: process.env, report: () => undefined }, temporalSources());
  const settings = [
    `limit.historyCount.suggestContinueAsNew=${events}`,
    // Otherwise each run is made to last a second.
    'history.workflowIdReuseMinimalInterval="0s"',
  ];
  const extraArgs = settings.flatMap((setting) => ['--dynamic-config-value', setting]);
  const server = { ...existing(path), extraArgs, searchAttributes: Object.values(SEARCH_ATTRIBUTES) };
  return TestWorkflowEnvironment.createLocal({ server });
}

/** One server and one worker for the calling file. */
export function useTemporal(startServer) {
  // By database name, so that an activity which outlives its test cannot reach the next test's fakes.
  const fakesOf = new Map();
  const names = Object.keys({
    ...archiveFakes(),
    ...purgeFakes(),
    ...importFakes(),
    ...replicaFakes(),
    ...settingsFakes(),
  });
  const activities = Object.fromEntries(
    names.map((name) => [name, async (input) => fakesOf.get(input.settings.database)[name](input)]),
  );
  let env, worker, running;

  beforeAll(async () => {
    Runtime.install({ logger, telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' } } } });
    env = await startServer();
    worker = await Worker.create({
      connection: env.nativeConnection,
      taskQueue: TASK_QUEUE,
      workflowBundle: { codePath: require.resolve('../../dist/workflow-bundle.js') },
      activities,
      // A cancellation travels in the answer to a heartbeat.
      maxHeartbeatThrottleInterval: '20ms',
    });
    running = worker.run();
  });

  afterAll(async () => {
    try {
      worker?.shutdown();
      await running;
    } finally {
      await env?.teardown();
    }
  });

  return {
    start(type, input, fakes, { deployment = 'default', system = 'purge', workflowId = randomUUID() } = {}) {
      const database = randomUUID();
      fakesOf.set(database, fakes);
      return env.client.workflow.start(type, {
        taskQueue: TASK_QUEUE,
        workflowId,
        args: [{ ...input, settings: { ...input.settings, database } }],
        typedSearchAttributes: searchAttributes(deployment, system),
      });
    },
    handle: (workflowId, runId) => env.client.workflow.getHandle(workflowId, runId),
    nowMs: () => env.currentTimeMs(),
    skipTo: async (ms) => env.sleep(ms - (await env.currentTimeMs())),
    /** How many runs the workflow has had. */
    async countRuns({ workflowId, firstExecutionRunId }) {
      let count = 0;
      for (let runId = firstExecutionRunId; runId; count++) {
        const { events } = await this.handle(workflowId, runId).fetchHistory();
        runId = events.at(-1).workflowExecutionContinuedAsNewEventAttributes?.newExecutionRunId;
      }
      return count;
    },
  };
}

export const soon = (look) => until(look, 60_000);
export const called = (fake, times = 1) => soon(() => fake.mock.calls.length >= times);
export const inputsOf = (fake) => fake.mock.calls.map(([input]) => input);
export const closedAs = async (handle) => (await handle.describe()).status.name;

export function reaches(handle, state) {
  return soon(async () => {
    const status = await handle.query('status');
    return status.state === state && status;
  });
}

export async function cancel(handle) {
  await handle.cancel();
  await soon(async () => (await closedAs(handle)) !== 'RUNNING');
}

/** The server's time when the calling activity was asked for. */
export const scheduledMs = () => Context.current().info.scheduledTimestampMs;

/** An activity that works until it is cancelled. `running` counts those that have not stopped yet. */
export function endless() {
  const activity = async () => {
    const context = Context.current();
    activity.running++;
    while (!context.cancellationSignal.aborted) {
      context.heartbeat();
      await sleep(10);
    }
    activity.running--;
    throw context.cancellationSignal.reason;
  };
  activity.running = 0;
  return activity;
}
