import type { Connections } from '../../platform/connections';

export interface ServedApi {
  url: string;
  close(): Promise<void>;
}

/** Serves the HTTP API, if a port is configured. */
export async function serveSettings(connections: Connections): Promise<ServedApi | undefined> {
  const port = connections.config['tidemark.settings.http.port'];
  return port === undefined ? undefined : (await import('./server.js')).serveApi(connections, port);
}
