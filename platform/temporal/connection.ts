import { Client, Connection, isGrpcServiceError } from '@temporalio/client';
import { messageOf, TidemarkError } from '../../domain/errors';
import { SEARCH_ATTRIBUTES } from '../../domain/steering';
import { type TemporalEndpoint, unreachable } from '../endpoints';
import { handshakeFault, type TemporalOptions, withLawfulServerName } from './security';

const GRPC = { alreadyExists: 6, permissionDenied: 7, unimplemented: 12, unauthenticated: 16 };
const KEYWORD = 2;

export async function connectTemporal({ options, namespace }: TemporalEndpoint): Promise<Client> {
  let connection: Connection;
  try {
    connection = await Connection.connect({ ...withLawfulServerName(options), connectTimeout: '5s' });
  } catch (error) {
    throw await temporalUnreachable(options, error);
  }
  try {
    await connection.workflowService.describeNamespace({ namespace });
  } catch (error) {
    await connection.close();
    if (isRefusal(error)) throw await temporalUnreachable(options, error);
    const why = `Cannot use the Temporal namespace "${namespace}" (${messageOf(error)})`;
    throw new TidemarkError('BAD_CONFIG', `${why}. Create it, or check TEMPORAL_NAMESPACE.`);
  }
  return new Client({ connection, namespace });
}

export async function temporalUnreachable(options: TemporalOptions, error: unknown): Promise<TidemarkError> {
  const refusal = [error, (error as Error).cause].find(isRefusal);
  const { why, remedy } = refusal
    ? {
        why: messageOf(refusal),
        remedy: 'Check TEMPORAL_API_KEY or the client certificate, and its rights to TEMPORAL_NAMESPACE.',
      }
    : ((await handshakeFault(options)) ?? { why: messageOf(error), remedy: undefined });
  const hint = options.tls
    ? 'TEMPORAL_ADDRESS and the client certificate'
    : 'TEMPORAL_ADDRESS and whether it needs TEMPORAL_TLS=true';
  return unreachable(`Temporal at ${options.address}`, hint, why, remedy);
}

function isRefusal(error: unknown): boolean {
  return hasCode(error, GRPC.unauthenticated, GRPC.permissionDenied);
}

/** Undefined where the server does not say, as on Temporal Cloud, whose attributes are managed in its console. */
export async function missingSearchAttributes(client: Client): Promise<string[] | undefined> {
  const { namespace } = client.options;
  try {
    const listed = await (client.connection as Connection).operatorService.listSearchAttributes({ namespace });
    return Object.values(SEARCH_ATTRIBUTES).flatMap(({ name }) => (name in listed.customAttributes ? [] : [name]));
  } catch (error) {
    if (hasCode(error, GRPC.permissionDenied, GRPC.unimplemented)) return undefined;
    throw error;
  }
}

export async function registerSearchAttributes(client: Client): Promise<void> {
  const missing = (await missingSearchAttributes(client)) ?? [];
  if (missing.length === 0) return;
  const searchAttributes = Object.fromEntries(missing.map((name) => [name, KEYWORD]));
  try {
    const { operatorService } = client.connection as Connection;
    await operatorService.addSearchAttributes({ namespace: client.options.namespace, searchAttributes });
  } catch (error) {
    if (hasCode(error, GRPC.alreadyExists)) return;
    throw new TidemarkError(
      'MISSING_PREREQUISITE',
      `Cannot register search attributes (${messageOf(error)}). Add ${missing.join(', ')} to the namespace, as Keyword.`,
    );
  }
}

function hasCode(error: unknown, ...codes: number[]): boolean {
  return isGrpcServiceError(error) && codes.includes(error.code);
}
