import { setTimeout as sleep } from 'node:timers/promises';
import type { Db } from 'mongodb';
import { buildDocument } from '../../../domain/bson';
import { TidemarkError } from '../../../domain/errors';
import { idOfKey, keyOfDocument } from '../../../domain/replica/key';
import { TYPE_NAME } from '../../../domain/replica/settings';
import type { Source, SourceAnswer, SourceObject } from '../../../domain/replica/source';
import { sha256 } from '../../../domain/sha256';
import { closest, isMisspelling } from '../../../domain/spelling';
import { SECOND_MS } from '../../../domain/time';
import type { Config } from '../../../platform/config';
import { describeCollection, identify, uuidOf } from '../collection/describe';
import { Documents } from '../collection/documents';
import { rangeHandlers } from '../collection/ranges';
import type { Role } from '../transport/bus';
import { Loadings } from './loadings';
import { refuseRival } from './rivals';
import { type Inspection, serveSource } from './serve';

/** How long `countPartitions` waits before it says 'pending'. It is below the shortest timeout. */
const PATIENCE_MS = SECOND_MS / 5;
const MAX_ANSWER_BYTES = 8 * 1024 * 1024;
const BATCH_SIZE = 1000;
const NOT_DELETED = { $in: [null, false, 0] };

/** Serves the configured database as a zone. */
export async function serveMongoSource(role: Role, zone: string, onReady?: () => void): Promise<void> {
  const db = await role.connections.mongo();
  await refuseRival(role, zone, await identify(db));
  const source = new MongoSource(db, role.connections.config, role.signal);
  const inspection: Inspection = {
    ...rangeHandlers((type) => source.existing(type)),
    describe: async ({ type }) => ({
      ...(await describeCollection((await source.existing(type)).collection)),
      pin: await source.pinOf(type),
    }),
    identify: () => identify(db),
  };
  await serveSource(role, {
    zone,
    source,
    inspection,
    pinOf: (type) => source.pinOf(type),
    readyOf: (loadingId) => source.readyOf(loadingId),
    onReady,
  });
}

class MongoSource implements Source {
  private readonly loadings: Loadings;
  private readonly planning = new Map<string, { done: Promise<void>; stop: AbortController }>();

  constructor(
    private readonly db: Db,
    private readonly config: Config,
    private readonly signal: AbortSignal,
  ) {
    this.loadings = new Loadings(db);
  }

  async initLoad(type: string): Promise<string> {
    await this.existing(type);
    return this.loadings.open(type);
  }

  async countPartitions(loadingId: string): Promise<number | 'pending'> {
    const { last, type } = await this.loadings.newest(loadingId);
    if (!last) await Promise.race([this.plan(loadingId, type), sleep(PATIENCE_MS)]);
    const settled = await this.loadings.settled(loadingId);
    return settled?.last ? (settled.index ?? 0) + 1 : 'pending';
  }

  async readyOf(loadingId: string): Promise<number> {
    return ((await this.loadings.settled(loadingId))?.index ?? -1) + 1;
  }

  async loadPartition(loadingId: string, index: number): Promise<{ type: string; objects: SourceObject[] }> {
    const { type, limit, from, to } = await this.loadings.partition(loadingId, index);
    const { documents, version } = this.typeOf(type);
    const objects: SourceObject[] = [];
    for await (const batch of documents.scan({ from, to }, limit ? { limit } : {})) {
      for (const data of batch) objects.push({ key: keyOfDocument(data), data, version });
    }
    if (objects.length === 0) await this.existing(type);
    return { type, objects };
  }

  async abort(loadingId: string): Promise<void> {
    const planning = this.planning.get(loadingId);
    planning?.stop.abort();
    await Promise.allSettled([planning?.done]);
    await this.loadings.remove(loadingId);
  }

  async sample(type: string, limit: number): Promise<string[]> {
    return (await this.existing(type)).sample(limit);
  }

  batchSize(): Promise<number> {
    return Promise.resolve(BATCH_SIZE);
  }

  async read(type: string, keys: string[]): Promise<SourceAnswer[]> {
    const { documents, version } = this.typeOf(type);
    const found = new Map<string, SourceAnswer>();
    let bytes = 0;
    for await (const batch of documents.byKeys(keys)) {
      if (bytes >= MAX_ANSWER_BYTES) return keys.map((key) => found.get(key) ?? { key, later: true });
      for (const [key, data] of batch) {
        found.set(key, { key, data, version });
        bytes += data.length;
      }
    }
    const absent = keys.filter((key) => !found.has(key));
    const deleted = absent.length > 0 ? await this.deletedAmong(type, absent) : [];
    const stubOf = (key: string): Buffer => buildDocument([['_id', idOfKey(key)]]);
    return [...found.values(), ...deleted.map((key) => ({ key, deleted: true, data: stubOf(key), version }))];
  }

  /** A collection that is not there must never pass for an empty one, or a repair would empty the replica. */
  async existing(type: string): Promise<Documents> {
    const { documents } = this.typeOf(type);
    const name = documents.collection.collectionName;
    if (await this.db.listCollections({ name }, { nameOnly: true }).hasNext()) return documents;
    const all = await this.db.listCollections({}, { nameOnly: true, authorizedCollections: true }).toArray();
    const near = closest(
      type,
      [...this.config['tidemark.replica.source.types'].map((one) => one.type), ...all.map((one) => one.name)].filter(
        (one) => one !== type,
      ),
    );
    const remedy =
      near && isMisspelling(type, near)
        ? `Did you mean ${near}?`
        : "Check the name, and the Source's TIDEMARK_MONGO_URL.";
    throw new TidemarkError(
      'NOT_FOUND',
      `The Source's database ${this.db.databaseName} has no collection ${name}. ${remedy}`,
    );
  }

  /** Changes with anything that decides which documents a type has. */
  async pinOf(type: string): Promise<string> {
    const { documents, deletedField } = this.typeOf(type);
    return sha256(JSON.stringify([await uuidOf(documents.collection), deletedField])).slice(0, 16);
  }

  /** With `silent-when-absent`, only those that are there and marked as deleted. */
  private async deletedAmong(type: string, absent: string[]): Promise<string[]> {
    const { collection } = await this.existing(type);
    if (!this.config['tidemark.replica.source.silent-when-absent']) return absent;
    const { deletedField } = this.typeOf(type);
    if (deletedField === undefined) return [];
    const marked: string[] = [];
    for await (const batch of new Documents(collection, { $nor: [{ [deletedField]: NOT_DELETED }] }).byKeys(absent, {
      _id: 1,
    })) {
      marked.push(...batch.map(([key]) => key));
    }
    return marked;
  }

  private typeOf(type: string): { documents: Documents; version?: number; deletedField?: string } {
    if (typeof type !== 'string' || !TYPE_NAME.test(type)) {
      throw new TidemarkError(
        'NOT_FOUND',
        'A type is the name of a collection, of up to 200 characters and without $.',
      );
    }
    const declared = this.config['tidemark.replica.source.types'].find((one) => one.type === type);
    const deletedField = declared?.['deleted-field'];
    const filter = deletedField === undefined ? {} : { [deletedField]: NOT_DELETED };
    const documents = new Documents(this.db.collection(declared?.collection ?? type), filter);
    return { documents, version: declared?.version, deletedField };
  }

  /** Planning outlasts the call that started it. If it fails unseen, the next call starts it again and sees why. */
  private plan(loadingId: string, type: string): Promise<void> {
    const running = this.planning.get(loadingId);
    if (running) return running.done;
    const stop = new AbortController();
    const maxBytes = this.config['tidemark.replica.source.partition-bytes'];
    const done = this.loadings
      .plan(loadingId, this.typeOf(type).documents, maxBytes, AbortSignal.any([this.signal, stop.signal]))
      .finally(() => this.planning.delete(loadingId));
    this.planning.set(loadingId, { done, stop });
    return done;
  }
}
