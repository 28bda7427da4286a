import { MongoServerError } from 'mongodb';
import { bundleWriter, SCHEMA_VERSION_HEADER } from '../../domain/archive/bundle-writer';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { BsonType, field, type RawValue } from '../../domain/bson';
import { mapConcurrently } from '../../domain/concurrency';
import { chunksOf, splitInto } from '../../domain/lists';
import { valueAt } from '../../domain/unit';
import { idText } from '../../domain/unit-id';
import { serverTime } from '../../platform/mongo/connection';
import { allOf, isOneOf } from '../../platform/mongo/filters';
import { type FoundUnit, MAX_UNIT_BYTES, readUnits } from '../../platform/mongo/units';
import type { Job } from '../job';
import { type Failure, Ledger } from './ledger';

export interface ArchiveRun {
  settings: ArchiveSettings;
  /** By MongoDB's clock. */
  startedAtMs: number;
}

const GROUP_SIZE = 1000;
/** While one group is being written as JSON, the servers work on the other. */
const GROUPS_AT_ONCE = 2;
/** Failed validation, and two ways of saying that the document would outgrow 16 MiB. */
const REFUSALS_OF_ONE_DOCUMENT: unknown[] = [121, 10334, 17419];

/** Turns candidates into bundles on Kafka, and marks them archived. Doing so twice publishes nothing new. */
export class Bundler {
  private readonly ledger: Ledger;

  constructor(
    private readonly job: Job,
    private readonly run: ArchiveRun,
  ) {
    this.ledger = new Ledger(job, run.settings.model);
  }

  async archive(pages: RawValue[][]): Promise<void> {
    const groups = pages.flatMap((page) => chunksOf(page, GROUP_SIZE));
    await mapConcurrently(groups, GROUPS_AT_ONCE, (ids) => this.archiveGroup(ids));
  }

  private async archiveGroup(ids: RawValue[]): Promise<void> {
    const { job, run } = this;
    job.signal.throwIfAborted();
    const at = await serverTime(job.db);
    const found = await readUnits(job.db, run.settings.model, ids);
    if (!found) return this.archiveHalves(ids, at);

    const due = found.filter((unit) => this.isDue(unit));
    for (const { id } of found.filter(({ duplicated }) => duplicated)) {
      await this.setAside(id, 'DUPLICATE_ID', 'Two parents have this id. Remove one, or give it another id.', at);
    }
    if (due.length > 0) {
      await this.publish(due, at);
      const receipt = this.ledger.receiptId(run.startedAtMs, ids);
      await this.ledger.writeReceipt(receipt, at, due.length);
      const marked = await this.mark(due, at);
      if (marked < due.length) await this.ledger.correctReceipt(receipt, marked);
    }
    job.progress();
  }

  private async archiveHalves(ids: RawValue[], at: Date): Promise<void> {
    const [only] = ids;
    if (only && ids.length === 1) {
      const cause = `The unit is larger than ${MAX_UNIT_BYTES / 2 ** 20} MiB. Split it, or save it by other means.`;
      return this.setAside(only, 'UNIT_TOO_LARGE', cause, at);
    }
    for (const half of splitInto(ids, 2)) await this.archiveGroup(half);
  }

  private isDue({ parent, duplicated }: FoundUnit): boolean {
    const { archivedAt, finishedAt } = this.run.settings.model.parent;
    const unmarked = (field(parent, archivedAt)?.type ?? BsonType.null) === BsonType.null;
    return unmarked && !duplicated && valueAt(parent, finishedAt)?.type === BsonType.date;
  }

  private async publish(units: FoundUnit[], at: Date): Promise<void> {
    const { database, model, schemaVersion, bundlesTopic } = this.run.settings;
    const write = bundleWriter({ database, model, schemaVersion, archivedAtMs: at.getTime() });
    const headers = { [SCHEMA_VERSION_HEADER]: String(schemaVersion) };
    const publisher = (await this.job.connections.kafka()).publisher(bundlesTopic);
    await publisher.publish(units.map((unit) => ({ key: idText(unit.id), value: write(unit), headers })));
  }

  /** Returns how many are now marked. */
  private async mark(units: FoundUnit[], at: Date): Promise<number> {
    const { collection, id, archivedAt } = this.run.settings.model.parent;
    const ids = units.map((unit) => unit.id);
    // Asking for null instead would tempt the planner to scan the index of all unarchived units.
    const filter = allOf(isOneOf(id, ids), { [archivedAt]: { $not: { $type: 'date' } } });
    try {
      await this.job.db.collection(collection).updateMany(filter, { $set: { [archivedAt]: at } });
      return units.length;
    } catch (error) {
      if (!(error instanceof MongoServerError && REFUSALS_OF_ONE_DOCUMENT.includes(error.code))) throw error;
      const [first = [], second] = splitInto(units, 2);
      if (second) return (await this.mark(first, at)) + (await this.mark(second, at));
      const cause = `MongoDB refused to set ${archivedAt} (${error.codeName}). Check the collection's validator and the document's size.`;
      for (const unit of first) await this.setAside(unit.id, 'MARK_REFUSED', cause, at);
      return 0;
    }
  }

  private async setAside(id: RawValue, code: Failure['code'], cause: string, at: Date): Promise<void> {
    this.job.log.warn({ unit: idText(id), code }, 'A unit could not be archived');
    await this.ledger.setAside(id, { code, cause, at });
  }
}
