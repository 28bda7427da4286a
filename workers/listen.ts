import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { messageOf, TidemarkError } from '../domain/errors';

/** Returns the server's URL. `keys` is where the config names its host and port. */
export async function listen(server: FastifyInstance, host: string, port: number, keys: string): Promise<string> {
  await server.listen({ host, port }).catch((error: unknown) => {
    throw new TidemarkError('BAD_CONFIG', `Cannot serve HTTP: ${messageOf(error)}. Change ${keys}.host or .port.`);
  });
  return `http://${host.includes(':') ? `[${host}]` : host}:${(server.server.address() as AddressInfo).port}`;
}
