import { type BundleHead, readBundle, readBundleHead } from '../../domain/archive/index';
import { codeOf } from '../../domain/errors';
import { groupBy } from '../../domain/lists';
import type { StoredUnit } from '../../domain/unit';
import type { VaultSettings } from '../../domain/vault/index';
import { matchesName, packSegment, unpackSegment } from '../../domain/vault/segment';
import type { ObjectStore } from '../../platform/vault/index';
import type { Job } from '../job';
import { Catalog, type Entry } from './catalog';

export type Damage = 'missing' | 'damaged';

export interface Bundle {
  head: BundleHead;
  json: Buffer;
}

/** Bundles in immutable segments, with their index. An instance remembers its checks, so keep it for one job only. */
export class Vault {
  private readonly checks = new Map<string, Promise<boolean>>();

  private constructor(
    readonly store: ObjectStore,
    readonly catalog: Catalog,
  ) {}

  static async open(job: Job, { location }: VaultSettings, source = job.db.databaseName): Promise<Vault> {
    return new Vault(await job.connections.objectStore(location), new Catalog(job, source));
  }

  /** Stores, as one segment, the bundles that it does not hold yet. */
  async add(bundles: Bundle[]): Promise<void> {
    const { catalog } = this;
    const byVersion = new Map(bundles.map((bundle) => [catalog.versionOf(bundle.head), bundle]));
    for (const known of await catalog.knownVersions([...byVersion.keys()])) byVersion.delete(known);
    const fresh = [...byVersion.values()];
    if (!fresh[0]) return;
    const lines = fresh.map(({ json }) => json);
    const { name, bytes } = await packSegment(lines, fresh[0].head.archivedAt.getTime());
    const entries = fresh.map(({ head }, line) => catalog.entryFor(head, name, line));
    // In this order, the index never names something that is not there.
    await this.store.put(name, bytes);
    await catalog.recordSegment(name, bytes.length, entries);
    await catalog.add(entries);
  }

  async fetch(segment: string): Promise<Buffer | Damage> {
    const bytes = await this.store.get(segment);
    if (!bytes) return 'missing';
    return matchesName(segment, bytes) ? bytes : 'damaged';
  }

  isIntact(segment: string): Promise<boolean> {
    const check = this.checks.get(segment) ?? this.fetch(segment).then((bytes) => typeof bytes !== 'string');
    this.checks.set(segment, check);
    return check;
  }

  /** Yields the bundle of each entry, one segment at a time. Undefined stands for one that cannot be read. */
  async *read(entries: Entry[]): AsyncGenerator<Array<{ entry: Entry; json: Buffer | undefined }>> {
    for (const [segment, wanted] of groupBy(entries, (entry) => entry.segment)) {
      const bytes = await this.fetch(segment);
      const lines = typeof bytes === 'string' ? [] : await unpackSegment(bytes);
      yield wanted.map((entry) => {
        const json = lines[entry.line];
        const isTheOne = json && this.catalog.versionOf(readBundleHead(json)) === entry._id;
        return { entry, json: isTheOne ? json : undefined };
      });
    }
  }
}

/** The unit in a bundle, unless the bundle fails its own digest. */
export function unitIn(json: Buffer | undefined): StoredUnit | undefined {
  return json && unlessMalformed(() => readBundle(json).stored);
}

export function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (codeOf(error) === 'DAMAGED_DATA' || codeOf(error) === 'BAD_INPUT') return undefined;
    throw error;
  }
}
