import type { Collection, Document, FindCursor } from 'mongodb';
import type { BundleHead } from '../../domain/archive/index';
import { equalityKey, jsonOf } from '../../domain/bson';
import { requireFormat } from '../../domain/errors';
import { OWN_COLLECTIONS } from '../../domain/model';
import { ignoreDuplicates } from '../../platform/mongo/errors';
import type { Job } from '../job';

/** Where one version of one unit is. */
export interface Entry {
  _id: string;
  deployment: string;
  collection: string;
  /** The id's equality key, and the id as Extended JSON. */
  unit: string;
  id: string;
  finishedAt: Date | null;
  archivedAt: Date;
  digest: string;
  segment: string;
  line: number;
}

export interface SegmentRecord {
  _id: string;
  format: number;
  deployment: string;
  name: string;
  bundles: number;
  bytes: number;
  /** Set when the segment was found damaged, and all its units were queued to be archived again. */
  retiredAt?: Date;
}

const FORMAT = 1;

/** The vault's index, in MongoDB. Everything in it can be rebuilt from the segments. */
export class Catalog {
  private readonly entries: Collection<Entry>;
  private readonly segments: Collection<SegmentRecord>;
  private readonly deployment: string;

  constructor(job: Job) {
    this.entries = job.db.collection(OWN_COLLECTIONS.vaultUnits);
    this.segments = job.db.collection(OWN_COLLECTIONS.vaultSegments);
    this.deployment = job.connections.deployment;
  }

  async prepare(): Promise<void> {
    await this.entries.createIndexes([{ key: { unit: 1 } }, { key: { finishedAt: 1 } }]);
  }

  /** Time comes first, so that new entries go to the end of the `_id` index. */
  versionOf({ archivedAt, collection, id }: BundleHead): string {
    return `${archivedAt.getTime()}/${this.deployment}/${collection}/${equalityKey(id)}`;
  }

  entryFor(head: BundleHead, segment: string, line: number): Entry {
    const { collection, finishedAt, archivedAt, digest } = head;
    const unit = { unit: equalityKey(head.id), id: jsonOf(head.id), finishedAt, archivedAt, digest };
    return { _id: this.versionOf(head), deployment: this.deployment, collection, ...unit, segment, line };
  }

  async knownVersions(versions: string[]): Promise<Set<string>> {
    const known = this.entries.find({ _id: { $in: versions } }, { projection: { _id: 1 }, readConcern: 'majority' });
    return new Set((await known.toArray()).map(({ _id }) => _id));
  }

  async add(entries: Entry[]): Promise<void> {
    if (entries.length > 0) await this.entries.insertMany(entries, { ordered: false }).catch(ignoreDuplicates);
  }

  async replace(entries: Entry[]): Promise<void> {
    const writes = entries.map((one) => ({ replaceOne: { filter: { _id: one._id }, replacement: one, upsert: true } }));
    if (writes.length > 0) await this.entries.bulkWrite(writes, { ordered: false });
  }

  async remove(entries: Entry[]): Promise<void> {
    await this.entries.deleteMany({ _id: { $in: entries.map(({ _id }) => _id) } });
  }

  find(filter: Document): FindCursor<Entry> {
    return this.entries.find({ ...filter, deployment: this.deployment }, { batchSize: 2000 });
  }

  count(filter: Document): Promise<number> {
    return this.entries.countDocuments({ ...filter, deployment: this.deployment });
  }

  /** Every version of the given units, oldest first. */
  async versionsOf(collection: string, keys: string[]): Promise<Entry[]> {
    const entries = await this.find({ unit: { $in: keys }, collection }).toArray();
    return entries.sort((a, b) => a.archivedAt.getTime() - b.archivedAt.getTime());
  }

  /** The newest version of each unit, by equality key. */
  async newest(collection: string, keys: string[], asOfMs = Infinity): Promise<Map<string, Entry>> {
    const versions = (await this.versionsOf(collection, keys)).filter((one) => one.archivedAt.getTime() <= asOfMs);
    return new Map(versions.map((entry) => [entry.unit, entry]));
  }

  async recordSegment(segment: Pick<SegmentRecord, 'name' | 'bundles' | 'bytes'>): Promise<void> {
    const record = { format: FORMAT, deployment: this.deployment, ...segment };
    await this.segments.replaceOne({ _id: this.segmentId(segment.name) }, record, { upsert: true });
  }

  async retireSegment(name: string, retiredAt: Date): Promise<void> {
    await this.segments.updateOne({ _id: this.segmentId(name) }, { $set: { retiredAt } });
  }

  async unknownSegments(names: string[]): Promise<string[]> {
    const known = await this.segments.find({ _id: { $in: names.map((name) => this.segmentId(name)) } }).toArray();
    for (const { format } of known) requireFormat("The vault's index", format, FORMAT);
    const knownNames = new Set(known.map(({ name }) => name));
    return names.filter((name) => !knownNames.has(name));
  }

  segmentsInUse(): FindCursor<SegmentRecord> {
    return this.segments.find(this.inUse(), { sort: { _id: 1 }, batchSize: 100 });
  }

  countSegmentsInUse(): Promise<number> {
    return this.segments.countDocuments(this.inUse());
  }

  private inUse(): Document {
    return { deployment: this.deployment, retiredAt: { $exists: false } };
  }

  private segmentId(name: string): string {
    return `${this.deployment}/${name}`;
  }
}
