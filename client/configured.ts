import { loadConfig } from '../platform/config';
import { Connections } from '../platform/connections';
import { createLog } from '../platform/log';

/** How a program that uses the exported API gives its settings. */
export interface Configured {
  /** A HOCON, JSON or YAML file, as for `--config`. */
  configFile?: string;
  /** Settings by their full keys, as for `--set`. */
  settings?: Record<string, string | number | boolean>;
}

export async function connectionsFor({ configFile, settings = {} }: Configured): Promise<Connections> {
  const overrides = Object.entries(settings).map(([key, value]) => `${key}=${value}`);
  const config = await loadConfig({ files: configFile === undefined ? [] : [configFile], overrides });
  return new Connections(config, createLog(config['tidemark.log-level'] ?? 'warn'));
}

/** What the exported API gives back for something that runs until `stopping` aborts. */
export function stoppable(
  stopping: AbortController,
  finished: Promise<void>,
): { finished: Promise<void>; stop(): Promise<void> } {
  return {
    finished,
    async stop() {
      stopping.abort();
      await finished;
    },
  };
}
