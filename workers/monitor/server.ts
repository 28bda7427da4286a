import Fastify from 'fastify';
import { directJob, type Job } from '../../activities/job';
import type { System } from '../../domain/names';
import { SECOND_MS } from '../../domain/time';
import type { Connections } from '../../platform/connections';
import { listen } from '../listen';
import { CONTENT_TYPE, exposition, type Sample } from './exposition';
import { patiently } from './patience';
import { consumerLag, failedWorkflows, SYSTEM_READINGS } from './readings';

export interface Monitor {
  setWorking(working: boolean): void;
  countFailure: (system: System) => void;
  close(): Promise<void>;
}

const PROBE_LIMIT_MS = 2 * SECOND_MS;
/** Half of Prometheus's default timeout. */
const READING_LIMIT_MS = 5 * SECOND_MS;
const KAFKA_USERS: System[] = ['archive', 'import', 'replica'];

/** All is worked out when it is asked for, so a worker that nobody asks does nothing. */
export async function startMonitor(
  connections: Connections,
  systems: readonly System[],
  port: number,
): Promise<Monitor> {
  const { config, deployment, log } = connections;
  const job = directJob(connections, await connections.mongo());
  const [probe, read] = [prober(job, systems), reader(job, systems)];
  const failures = new Map(systems.map((system) => [system, 0]));
  let working = false;

  const server = Fastify({ requestTimeout: 30 * SECOND_MS, forceCloseConnections: true });
  server.get('/healthz', () => ({ ok: true }));
  server.get('/readyz', async (_, reply) => {
    const servers = await probe();
    const ok = working && Object.values(servers).every(Boolean);
    return reply.code(ok ? 200 : 503).send({ ok, working, servers });
  });
  server.get('/metrics', async (_, reply) => {
    const [servers, readings] = await Promise.all([probe(), read()]);
    const samples = [
      ...Object.entries(servers).map(([name, up]): Sample => ['server_up', Number(up), { server: name }]),
      ...[...failures].map(([system, count]): Sample => ['activity_failures_total', count, { system }]),
      ...readings,
    ].map(([name, value, labels]): Sample => [name, value, { deployment, ...labels }]);
    return reply.type(CONTENT_TYPE).send(exposition(samples));
  });
  const url = await listen(server, config['tidemark.monitoring.http.host'], port, 'tidemark.monitoring.http');
  log.info({ url }, 'Serving metrics, health and readiness');
  return {
    setWorking: (value) => void (working = value),
    countFailure: (system) => void failures.set(system, (failures.get(system) ?? 0) + 1),
    close: () => server.close(),
  };
}

/** Says which of the servers that these systems need give an answer. */
function prober({ db, connections, log }: Job, systems: readonly System[]): () => Promise<Record<string, boolean>> {
  const questions: Record<string, () => Promise<unknown>> = {
    mongodb: () => db.command({ ping: 1 }),
    temporal: async () => (await connections.temporal()).workflowService.getSystemInfo({}),
  };
  const notifies = systems.includes('settings') && connections.config['tidemark.settings.notifications.enabled'];
  if (notifies || systems.some((system) => KAFKA_USERS.includes(system))) {
    questions.kafka = async () => (await connections.kafka()).hasTopic('');
  }
  const probes = Object.entries(questions).map(([server, ask]) => {
    const answer = patiently(ask, PROBE_LIMIT_MS, log.child({ server }));
    return async () => [server, (await answer()) !== undefined] as const;
  });
  return async () => Object.fromEntries(await Promise.all(probes.map((probe) => probe())));
}

/** A reading that fails leaves out its own metrics, and no others. */
function reader(job: Job, systems: readonly System[]): () => Promise<Sample[]> {
  const readings: Record<string, () => Promise<Sample[]>> = {
    ...Object.fromEntries(systems.map((system) => [system, () => SYSTEM_READINGS[system](job)])),
    lag: () => consumerLag(job, systems),
    workflows: () => failedWorkflows(job, systems),
  };
  const readers = Object.entries(readings).map(([reading, take]) => {
    const look = patiently(take, READING_LIMIT_MS, job.log.child({ reading }));
    return async (): Promise<Sample[]> => {
      const samples = await look();
      return [['reading_ok', Number(samples !== undefined), { reading }], ...(samples ?? [])];
    };
  });
  return async () => (await Promise.all(readers.map((one) => one()))).flat();
}
