import { join } from 'node:path';
import type { Context } from './context';
import { cacheDirectory } from './folders';
import { tryLock, type Release } from './locks';
import { anyFreePort, isPortFree } from './loopback';
import type { PortName, Ports } from './state';

const USUAL_PORTS: Ports = { temporal: 7233, ui: 8233, kafka: 9092, mongo: 27017 };

/**
 * Chooses a free port for each name: the recorded one, else the usual one, else any. A server takes seconds to bind,
 * so the ports stay claimed in the shared cache until `work` ends, which keeps other homes from choosing them too.
 */
export async function withFreePorts<T>(
  { env }: Context,
  names: readonly PortName[],
  recorded: Ports,
  work: (ports: Ports) => Promise<T>,
): Promise<T> {
  const claims: Release[] = [];
  const claim = async (port: number | undefined): Promise<number | undefined> => {
    if (port === undefined) return undefined;
    const release = await tryLock(join(cacheDirectory(env), 'ports', String(port)));
    if (!release) return undefined;
    claims.push(release);
    return (await isPortFree(port)) ? port : undefined;
  };
  try {
    const ports: Ports = {};
    for (const name of names) {
      ports[name] = (await claim(recorded[name])) ?? (await claim(USUAL_PORTS[name]));
      while (ports[name] === undefined) ports[name] = await claim(await anyFreePort());
    }
    return await work(ports);
  } finally {
    await Promise.all(claims.map((release) => release()));
  }
}
