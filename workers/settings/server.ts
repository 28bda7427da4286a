import { STATUS_CODES } from 'node:http';
import swagger from '@fastify/swagger';
import { Ajv } from 'ajv';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply } from 'fastify';
import { directJob } from '../../activities/job';
import { SettingEditor } from '../../activities/settings/editor';
import { SettingReader } from '../../activities/settings/reader';
import { messageOf } from '../../domain/errors';
import { MAX_JSON_BYTES, parseExactJson } from '../../domain/settings/json';
import { MAX_NAME_LENGTH, type Reason, Refusal } from '../../domain/settings/refusal';
import type { Connections } from '../../platform/connections';
import type { Log } from '../../platform/log';
import { isOutage } from '../../platform/mongo/errors';
import { describeErrors, SettingTypes } from '../../platform/settings/types';
import { decodeText } from '../../platform/text-file';
import { listen } from '../listen';
import { callers, type Identify, USER_HEADER } from './callers';
import type { ServedApi } from './index';
import { type Call, readRoutes, type Route, writeRoutes } from './routes';
import { MODELS, one, only } from './schemas';

const STATUSES: Record<Reason, number> = {
  invalid: 400,
  unknown: 401,
  forbidden: 403,
  absent: 404,
  conflict: 409,
  tooLarge: 413,
  backlog: 503,
};

export async function serveApi(connections: Connections, port: number): Promise<ServedApi> {
  const { config, log } = connections;
  const [job, types] = [directJob(connections, await connections.mongo()), new SettingTypes(config)];
  await types.compileAll();
  const server = createServer(log);
  await describeApi(server);
  const identify = callers(config);
  for (const route of [...readRoutes(new SettingReader(job, types)), ...writeRoutes(new SettingEditor(job, types))]) {
    addRoute(server, route, identify);
  }
  const url = await listen(server, config['tidemark.settings.http.host'], port, 'tidemark.settings.http');
  log.info({ url }, 'Serving settings over HTTP');
  return { url, close: () => server.close() };
}

function createServer(log: Log): FastifyInstance {
  const fail = (reply: FastifyReply, error: Error): void => {
    const [status, message] = explain(error);
    if (status >= 500) log.error({ cause: messageOf(error) }, 'A request for settings failed');
    if (status === 401) void reply.header('www-authenticate', 'Bearer');
    const code = STATUS_CODES[status]?.toUpperCase().replaceAll(' ', '_');
    void reply.code(status).send({ error: { code, message } });
  };
  const server = Fastify({
    bodyLimit: MAX_JSON_BYTES,
    requestTimeout: 30_000,
    // A character can take twelve in a URL. A slash at the end would pass for an empty key.
    routerOptions: { maxParamLength: 12 * MAX_NAME_LENGTH, ignoreTrailingSlash: true },
    frameworkErrors: (error, _, reply) => fail(reply, error),
    schemaErrorFormatter: (errors, part) =>
      new Refusal('invalid', `The ${part} is not valid: ${describeErrors(errors)}.`),
  });
  server.setErrorHandler((error: Error, _, reply) => fail(reply, error));
  server.setNotFoundHandler((_, reply) =>
    fail(reply, new Refusal('absent', 'There is no such route. /openapi.json lists them.')),
  );
  // Only a query string is all text. A body must be taken as it was sent.
  const ajvWith = (coerceTypes: boolean): Ajv => new Ajv({ coerceTypes, validateFormats: false });
  const [exact, coercing] = [ajvWith(false), ajvWith(true)];
  server.setValidatorCompiler(({ schema, httpPart }) => (httpPart === 'body' ? exact : coercing).compile(schema));
  server.setSerializerCompiler(() => (data) => JSON.stringify(data));
  server.removeAllContentTypeParsers();
  // eslint-disable-next-line @typescript-eslint/require-await -- Fastify turns only a rejection into an answer.
  server.addContentTypeParser('*', { parseAs: 'buffer' }, async (_: unknown, body: Buffer) =>
    body.length === 0 ? undefined : parseExactJson(decodeText(body, 'The body'), 'The body', { wrapped: true }),
  );
  return server;
}

function explain(error: Error): [status: number, message: string] {
  if (error instanceof Refusal) return [STATUSES[error.reason], error.message];
  const { code, statusCode = code === 'BAD_INPUT' ? 400 : 500 } = error as Partial<FastifyError>;
  if (statusCode === 413)
    return [413, `The body is larger than ${MAX_JSON_BYTES / 2 ** 20} MiB. Split it into several settings.`];
  if (statusCode < 500) return [statusCode, error.message];
  return isOutage(error)
    ? [503, 'MongoDB cannot be reached. A change may have been stored, so read it before sending it again.']
    : [500, "The request failed. The worker's log has the cause."];
}

async function describeApi(server: FastifyInstance): Promise<void> {
  await server.register(swagger, {
    openapi: {
      info: { title: 'Tidemark settings', version: '1' },
      components: {
        securitySchemes: {
          token: { type: 'http', scheme: 'bearer' },
          user: { type: 'apiKey', in: 'header', name: USER_HEADER, description: 'Only where no tokens are configured' },
        },
      },
      security: [{ token: [] }, { user: [] }],
    },
    refResolver: { buildLocalReference: ({ $id }) => $id as string },
  });
  for (const [$id, model] of Object.entries(MODELS)) server.addSchema({ $id, ...model });
  server.get('/openapi.json', { schema: { hide: true } }, () => server.swagger());
}

function addRoute(server: FastifyInstance, route: Route, identify: Identify): void {
  const { method, url, summary, right, query = {}, body, response } = route;
  server.route({
    method,
    url,
    schema: {
      summary,
      description: `Needs the right to ${right}.`,
      querystring: only(query),
      ...(body && { body }),
      response: { ...response, '4xx': one('Problem', 'It was refused, and changed nothing') },
    },
    // A stranger is turned away before the body is read.
    onRequest(request, _, done) {
      identify(request.headers, right);
      done();
    },
    async handler({ headers, params, query, body: sent }, reply) {
      if (!body && sent !== undefined && JSON.stringify(sent) !== '{}') {
        throw new Refusal('invalid', 'This route takes no body. Give its options in the query string.');
      }
      const [status, answer] = await route.answer({
        user: identify(headers, right),
        params,
        query,
        body: sent,
      } as Call);
      return reply.code(status).send(answer);
    },
  });
}
