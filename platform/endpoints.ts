import { TidemarkError } from '../domain/errors';
import type { Config } from './config';
import { type KafkaSecurity, kafkaSecurity } from './kafka/security';
import { homeDirectory, type LocalEndpoints, readLocalEndpoints } from './local/endpoints';
import { namedTemporal, type TemporalOptions } from './temporal/security';

export interface TemporalEndpoint {
  options: TemporalOptions;
  namespace: string;
  /** Known only for the local server. */
  ui?: string;
}

/** Where each server is: what the environment names, or else the local one. Each is looked up only if needed. */
export class Endpoints {
  private readonly localDatabase: string | undefined;

  constructor(config: Config) {
    this.localDatabase = config['tidemark.local-database'];
  }

  async mongoUrl(): Promise<string> {
    return this.variable('TIDEMARK_MONGO_URL') ?? this.localMongoUrl(await local('MongoDB', 'TIDEMARK_MONGO_URL'));
  }

  localMongoUrl({ mongo }: LocalEndpoints): string {
    const url = new URL(mongo);
    if (this.localDatabase !== undefined) url.pathname = this.localDatabase;
    return url.href;
  }

  async kafkaBrokers(): Promise<string[]> {
    const list = this.variable('TIDEMARK_KAFKA_BROKERS') ?? (await local('Kafka', 'TIDEMARK_KAFKA_BROKERS')).kafka;
    const brokers = list.split(/[\s,]+/).filter(Boolean);
    if (brokers.length > 0 && brokers.every((broker) => /^[\w.-]+:\d{1,5}$/.test(broker))) return brokers;
    throw new TidemarkError('BAD_CONFIG', 'TIDEMARK_KAFKA_BROKERS must be host:port, or several separated by commas.');
  }

  /** The local broker has none. */
  async kafkaSecurity(): Promise<KafkaSecurity> {
    return this.variable('TIDEMARK_KAFKA_BROKERS') ? kafkaSecurity(process.env) : {};
  }

  async temporal(): Promise<TemporalEndpoint> {
    const named = this.localDatabase === undefined ? await namedTemporal() : undefined;
    const namespace = named?.namespace || 'default';
    const address = named?.connectionOptions.address;
    if (address) return { options: { ...named.connectionOptions, address }, namespace };
    const { temporal, ui } = await local('Temporal', 'TEMPORAL_ADDRESS');
    return { options: { address: temporal }, namespace, ui };
  }

  /** A config that names a local database can never reach another server, whatever the shell has set. */
  private variable(name: string): string | undefined {
    return (this.localDatabase === undefined && process.env[name]?.trim()) || undefined;
  }
}

async function local(server: string, variable: string): Promise<LocalEndpoints> {
  const endpoints = await readLocalEndpoints(homeDirectory());
  if (endpoints) return endpoints;
  throw new TidemarkError(
    'SERVER_UNAVAILABLE',
    `The local ${server} server is not running. Start it with \`tidemark up\`, or set ${variable}.`,
  );
}

/** Refused credentials count as an outage too, so that one worker with an old password fails no workflow. */
export function unreachable(server: string, variable: string, why: string, remedy?: string): TidemarkError {
  remedy ??= `Check ${variable}, or start the local servers with \`tidemark up\`.`;
  return new TidemarkError('SERVER_UNAVAILABLE', `Cannot connect to ${server} (${why}). ${remedy}`);
}
