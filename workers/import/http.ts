import Fastify from 'fastify';
import { readProfile } from '../../domain/import/profile/read';
import type { AnyProcessor } from '../../domain/import/run/plan';
import { checkByProcessor } from '../../domain/import/run/validate';
import type { Connections } from '../../platform/connections';
import { listen } from '../listen';

const MAX_PROFILE_BYTES = 8 * 1024 * 1024;

const pathOf = (type: string): string => `/data-import/processors/${type.toLowerCase()}/validate`;

export interface Served {
  urlOf(type: string): string;
  close(): Promise<void>;
}

/** Serves each processor's validation, if a port is configured. It reads no data, and so asks for no token. */
export async function serveValidation(
  { config, log }: Connections,
  processors: AnyProcessor[],
): Promise<Served | undefined> {
  const [host, port] = [config['tidemark.import.http.host'], config['tidemark.import.http.port']];
  if (port === undefined) return undefined;
  const server = Fastify({ bodyLimit: MAX_PROFILE_BYTES, requestTimeout: 30_000, forceCloseConnections: true });
  for (const processor of processors) {
    server.post(pathOf(processor.type), async ({ body, headers }, reply) => {
      const { profile, problems } = readProfile(body);
      const errors = profile && problems.length === 0 ? checkByProcessor(processor, profile) : problems;
      const [requestId, tenantId] = [headers['x-okapi-request-id'], headers['x-okapi-tenant']];
      log.info({ requestId, tenantId, processor: processor.type, errors: errors.length }, 'Validated a profile');
      return reply.code(errors.length > 0 ? 422 : 200).send({ valid: errors.length === 0, errors });
    });
  }
  const url = await listen(server, host, port, 'tidemark.import.http');
  log.info({ url }, 'Validating profiles over HTTP');
  return { urlOf: (type) => url + pathOf(type), close: () => server.close() };
}
