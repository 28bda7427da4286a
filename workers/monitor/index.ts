import type { System } from '../../domain/names';
import type { Connections } from '../../platform/connections';
import type { Monitor } from './server';

/** Serves metrics, health and readiness, if a port is configured. */
export async function serveMonitor(connections: Connections, systems: readonly System[]): Promise<Monitor | undefined> {
  const port = connections.config['tidemark.monitoring.http.port'];
  return port === undefined ? undefined : (await import('./server.js')).startMonitor(connections, systems, port);
}
