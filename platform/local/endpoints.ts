import { isPortFree, LOOPBACK } from './loopback';
import { isServing } from './processes';
import { readState, SERVER_NAMES, type Ports } from './state';

export { homeDirectory } from './folders';

export interface LocalEndpoints {
  /** host:port */
  temporal: string;
  /** host:port */
  kafka: string;
  /** URL of the Temporal UI. */
  ui: string;
  /** Connection string, with the database name. */
  mongo: string;
}

/**
 * What the last start recorded. Undefined before the first start and after a stop, and also when a server has died
 * and something else listens on its port: that may be another home's server, whose data is not ours to purge.
 */
export async function readLocalEndpoints(home: string): Promise<LocalEndpoints | undefined> {
  const { started, processes, ports, runtime } = await readState(home);
  if (!started) return undefined;
  for (const name of runtime === 'native' ? SERVER_NAMES : []) {
    const port = ports[name];
    if (port !== undefined && !(await isServing(processes[name])) && !(await isPortFree(port))) return undefined;
  }
  return endpointsAt(ports);
}

export function endpointsAt(ports: Ports): LocalEndpoints {
  return {
    temporal: `${LOOPBACK}:${ports.temporal}`,
    kafka: `${LOOPBACK}:${ports.kafka}`,
    ui: `http://${LOOPBACK}:${ports.ui}`,
    mongo: `mongodb://${LOOPBACK}:${ports.mongo}/tidemark?directConnection=true`,
  };
}
