import { once } from 'node:events';
import { TidemarkError } from '../../domain/errors';
import { type System, SYSTEMS, taskQueue } from '../../domain/names';
import { closest } from '../../domain/spelling';
import { hasSettingTypes } from '../../platform/settings/index';
import { registerSearchAttributes } from '../../platform/temporal/connection';
import { hostWorkers } from '../../workers/host';
import { serveMonitor } from '../../workers/monitor/index';
import { serveSettings } from '../../workers/settings/index';
import type { Handler } from '../action';
import { findStandings, isOutdated } from '../schedules/standing';
import { startCapture } from '../settings/standings';

export const worker: Handler<{ only?: string }> = async (session, _, { only }) => {
  const all = SYSTEMS.filter((system) => system !== 'settings' || hasSettingTypes(session.config));
  const systems = only === undefined ? all : [...new Set(only.split(',').map(systemNamed))];
  const { connections, signal } = session;
  const { log } = connections;
  // Wrong addresses should show now, and not with the first piece of work.
  const [client, db] = await Promise.all([connections.temporal(), connections.mongo()]);
  if (systems.includes('archive')) await connections.kafka();
  if (systems.includes('replica') && session.config['tidemark.replica.serve'].includes('replica')) {
    await (await import('../../workers/replica/index.js')).configuredReplica(connections);
  }
  await registerSearchAttributes(client);
  const monitor = await serveMonitor(connections, systems);
  const api = systems.includes('settings') ? await serveSettings(connections) : undefined;
  if (systems.includes('settings')) await startCapture(session);
  for (const found of await findStandings(session)) {
    if (!systems.includes(found.system) || !isOutdated(found)) continue;
    log.warn({ schedule: found.id }, 'A schedule does not match this config; run `tidemark schedule apply`');
  }

  const importing = systems.includes('import') ? await import('../../workers/import/index.js') : undefined;
  const served = await importing?.serveImport(connections);
  const hosted = await hostWorkers(connections, systems, { onFailure: monitor?.countFailure });
  monitor?.setWorking(true);
  const taskQueues = systems.map((system) => taskQueue(session.deployment, system));
  log.info({ taskQueues, database: db.databaseName }, 'Worker started');
  try {
    if (!signal.aborted) await Promise.race([once(signal, 'abort'), hosted.ended]);
  } finally {
    log.info('Worker stopping');
    monitor?.setWorking(false);
    await Promise.all([hosted.stop(), served?.close(), api?.close()]);
    await monitor?.close();
  }
  return { json: { stopped: systems }, text: 'Worker stopped.' };
};

function systemNamed(name: string): System {
  const system = SYSTEMS.find((known) => known === name.trim().toLowerCase());
  if (system) return system;
  throw new TidemarkError(
    'BAD_USAGE',
    `--only takes ${SYSTEMS.join(', ')}, not "${name}". Did you mean ${closest(name, SYSTEMS)}?`,
  );
}
