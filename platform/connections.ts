import type { Client } from '@temporalio/client';
import type { Db } from 'mongodb';
import type { Config } from './config';
import { Endpoints } from './endpoints';
import type { KafkaConnection } from './kafka/connection';
import type { Log } from './log';
import { type ObjectStore, openObjectStore, vaultLocation } from './vault/index';

/** A process's connections. Each is opened, and its library loaded, on first use; all are closed together. */
export class Connections {
  readonly endpoints: Endpoints;
  readonly deployment: string;
  private readonly opened = new Map<string, Promise<unknown>>();
  private readonly closers: Array<() => Promise<void> | void> = [];

  constructor(
    readonly config: Config,
    readonly log: Log,
  ) {
    this.endpoints = new Endpoints(config);
    this.deployment = config['tidemark.name'];
  }

  /** The configured database, or the one at a URL that a command-line option gave. */
  async mongo(other?: { url: string; option: string }): Promise<Db> {
    const url = other?.url ?? (await this.endpoints.mongoUrl());
    const { connectMongo } = await import('./mongo/connection.js');
    const open = (): Promise<Db> => connectMongo(url, other?.option ?? 'TIDEMARK_MONGO_URL');
    return this.once(`mongo ${url}`, open, (db) => db.client.close());
  }

  async kafka(): Promise<KafkaConnection> {
    const { KafkaConnection } = await import('./kafka/connection.js');
    const open = async (): Promise<KafkaConnection> =>
      KafkaConnection.open(await this.endpoints.kafkaBrokers(), this.log, await this.endpoints.kafkaSecurity());
    return this.once('kafka', open, (kafka) => kafka.close());
  }

  async temporal(): Promise<Client> {
    const { connectTemporal } = await import('./temporal/connection.js');
    const open = async (): Promise<Client> => connectTemporal(await this.endpoints.temporal());
    return this.once('temporal', open, (client) => client.connection.close());
  }

  objectStore(named: string | null): Promise<ObjectStore> {
    const location = named ?? vaultLocation(this.config);
    const open = (): Promise<ObjectStore> => openObjectStore(location);
    return this.once(`store ${location}`, open, (store) => store.close());
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.opened.values());
    await Promise.allSettled(this.closers.splice(0).map(async (close) => close()));
    this.opened.clear();
  }

  private once<T>(key: string, open: () => Promise<T>, close: (opened: T) => Promise<void> | void): Promise<T> {
    const known = this.opened.get(key) as Promise<T> | undefined;
    if (known) return known;
    const opening = open();
    this.opened.set(key, opening);
    opening.then(
      (opened) => this.closers.push(() => close(opened)),
      () => this.opened.delete(key),
    );
    return opening;
  }
}
