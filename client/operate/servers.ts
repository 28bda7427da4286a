import { homeDirectory, type LocalEndpoints, startLocalServers, stopLocalServers } from '../../platform/local';
import type { Handler } from '../action';
import { lines, table } from '../output';
import type { Session } from '../session';

export async function startServers(session: Session): Promise<LocalEndpoints> {
  const endpoints = await startLocalServers({
    home: homeDirectory(),
    onProgress: (text) => session.progress.note(text),
  });
  return { ...endpoints, mongo: session.connections.endpoints.localMongoUrl(endpoints) };
}

export const up: Handler = async (session) => {
  const endpoints = await startServers(session);
  const { ui, temporal, kafka, mongo } = endpoints;
  const rows = Object.entries({
    'Temporal UI': ui,
    Temporal: temporal,
    Kafka: kafka,
    MongoDB: mongo,
    Data: homeDirectory(),
  });
  return { json: endpoints, text: lines(table(rows), 'Stop them with `tidemark down`.') };
};

export const down: Handler = async (session) => {
  const home = homeDirectory();
  const { stopped } = await stopLocalServers({ home, onProgress: (text) => session.progress.note(text) });
  const text =
    stopped.length > 0 ? `Stopped ${stopped.join(', ')}. Their data stays in ${home}.` : 'No local server was running.';
  return { json: { stopped }, text };
};
