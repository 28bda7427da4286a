import type { Collection, Document, FindCursor } from 'mongodb';
import type { BundleHead } from '../../domain/archive/index';
import { equalityKey, jsonOf } from '../../domain/bson';
import { requireFormat } from '../../domain/errors';
import { OWN_COLLECTIONS } from '../../domain/model';
import { DAY_MS } from '../../domain/time';
import { countByHour, type HourCount } from '../../platform/mongo/by-hour';
import { ignoreDuplicates } from '../../platform/mongo/errors';
import type { Job } from '../job';

/** Where one version of one unit is. */
export interface Entry {
  _id: string;
  deployment: string;
  database: string;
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
  databases: string[];
  bundles: number;
  bytes: number;
  /** Set when the segment was found damaged, and all its units were queued to be archived again. */
  retiredAt?: Date | null;
}

const FORMAT = 1;

/** The vault's index, in MongoDB. Everything in it can be rebuilt from the segments. */
export class Catalog {
  private readonly entries: Collection<Entry>;
  private readonly segments: Collection<SegmentRecord>;
  private readonly deployment: string;

  /** Units are looked up among the bundles of the `source` database. */
  constructor(
    job: Job,
    private readonly source: string,
  ) {
    this.entries = job.db.collection(OWN_COLLECTIONS.vaultUnits);
    this.segments = job.db.collection(OWN_COLLECTIONS.vaultSegments);
    this.deployment = job.connections.deployment;
  }

  async prepare(): Promise<void> {
    await this.entries.createIndexes([{ key: { unit: 1 } }, { key: { finishedAt: 1 } }]);
  }

  /** Time comes first, so that new entries go to the end of the `_id` index. */
  versionOf({ archivedAt, database, collection, id }: BundleHead): string {
    return `${archivedAt.getTime()}/${this.deployment}/${database}.${collection}/${equalityKey(id)}`;
  }

  entryFor(head: BundleHead, segment: string, line: number): Entry {
    const { database, collection, finishedAt, archivedAt, digest } = head;
    const unit = { unit: equalityKey(head.id), id: jsonOf(head.id), finishedAt, archivedAt, digest };
    return { _id: this.versionOf(head), deployment: this.deployment, database, collection, ...unit, segment, line };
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

  find(filter: Document): FindCursor<Entry> {
    return this.entries.find({ ...filter, deployment: this.deployment, database: this.source }, { batchSize: 2000 });
  }

  /** Whichever database they came from. */
  inSegments(names: string[]): Promise<Entry[]> {
    return this.entries.find({ segment: { $in: names }, deployment: this.deployment }).toArray();
  }

  count(filter: Document): Promise<number> {
    return this.entries.countDocuments({ ...filter, deployment: this.deployment, database: this.source });
  }

  /** By the hour in which their units finished, over the days that end with the latest of them. */
  async bundlesByHour(collection: string, days: number): Promise<HourCount[]> {
    const latest = await this.find({ collection }).sort({ finishedAt: -1 }).limit(1).next();
    if (!latest?.finishedAt) return [];
    const sinceMs = (Math.floor(latest.finishedAt.getTime() / DAY_MS) + 1 - days) * DAY_MS;
    const ours = { collection, deployment: this.deployment, database: this.source };
    return countByHour(this.entries, ours, 'finishedAt', sinceMs);
  }

  /** Every version of the given units, oldest first. */
  async versionsOf(collection: string, keys: string[], asOfMs = Infinity): Promise<Entry[]> {
    const entries = await this.find({ unit: { $in: keys }, collection }).toArray();
    return entries.filter(({ archivedAt }) => +archivedAt <= asOfMs).sort((a, b) => +a.archivedAt - +b.archivedAt);
  }

  /** The newest version of each unit, by equality key. */
  async newest(collection: string, keys: string[]): Promise<Map<string, Entry>> {
    return new Map((await this.versionsOf(collection, keys)).map((entry) => [entry.unit, entry]));
  }

  async recordSegment(name: string, bytes: number, entries: Entry[]): Promise<void> {
    const databases = [...new Set(entries.map(({ database }) => database))];
    const record = { format: FORMAT, deployment: this.deployment, name, databases, bundles: entries.length, bytes };
    await this.segments.replaceOne({ _id: this.segmentId(name) }, record, { upsert: true });
  }

  async retireSegment(name: string, retiredAt: Date | null): Promise<void> {
    await this.segments.updateOne({ _id: this.segmentId(name) }, { $set: { retiredAt } });
  }

  async unknownSegments(names: string[]): Promise<string[]> {
    const known = await this.segments.find({ _id: { $in: names.map((name) => this.segmentId(name)) } }).toArray();
    for (const { format } of known) requireFormat("The vault's index", format, FORMAT);
    const knownNames = new Set(known.map(({ name }) => name));
    return names.filter((name) => !knownNames.has(name));
  }

  allSegments(): FindCursor<SegmentRecord> {
    return this.segments.find({ deployment: this.deployment }, { sort: { _id: 1 }, batchSize: 100 });
  }

  countSegments(): Promise<number> {
    return this.segments.countDocuments({ deployment: this.deployment });
  }

  /** The databases that the bundles came from. */
  databases(): Promise<string[]> {
    return this.segments.distinct('databases', { deployment: this.deployment });
  }

  private segmentId(name: string): string {
    return `${this.deployment}/${name}`;
  }
}
