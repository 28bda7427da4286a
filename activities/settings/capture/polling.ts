import type { AnyBulkWriteOperation, Collection } from 'mongodb';
import { BSON } from 'mongodb';
import { buildDocument, equalityKey, jsonOf, toDriverValue, valueFromJson } from '../../../domain/bson';
import { inChunks } from '../../../domain/lists';
import { OWN_COLLECTIONS } from '../../../domain/model';
import { sha256 } from '../../../domain/sha256';
import { rawBatches } from '../../../platform/mongo/raw';
import { rest } from '../../waiting';
import { awaitCollection, capturedFrom, DURABLE, idOf, type Item, type Provider, scan, type Stream } from './source';

/** Rests at least as long as a round took, so that a large collection is not scanned without pause. */
async function* rounds<T>(stream: Stream, round: () => AsyncGenerator<T[]>): AsyncGenerator<T[]> {
  for (let known: string | undefined; ;) {
    const found = await awaitCollection(stream);
    if (known !== undefined && found !== known) await stream.processor.prepare?.();
    known = found;
    let [readingMs, sinceMs] = [0, Date.now()];
    for await (const items of round()) {
      readingMs += Date.now() - sinceMs;
      yield items;
      sinceMs = Date.now();
    }
    yield [];
    await rest(stream.job, Math.max(stream.settings.pollingIntervalMs, readingMs));
  }
}

/** Polls a collection whose documents say whether they need work. That is all the position it needs. */
export class QueuePolling implements Provider<never> {
  /** The hashes of the documents that are in hand, or that became dead letters. */
  private readonly taken = new Set<string>();

  constructor(
    private readonly stream: Stream,
    private readonly once = false,
  ) {}

  read(): AsyncGenerator<Array<Item<never>>> {
    return this.once ? this.round() : rounds(this.stream, () => this.round());
  }

  commit(): Promise<void> {
    return Promise.resolve();
  }

  private async *round(): AsyncGenerator<Array<Item<never>>> {
    for await (const raws of scan(this.stream)) {
      yield raws.flatMap((raw) => {
        const hash = sha256(raw);
        if (this.taken.has(hash)) return [];
        this.taken.add(hash);
        return [{ captured: { ...capturedFrom(raw, 'snapshot'), onProcessed: () => void this.taken.delete(hash) } }];
      });
    }
  }
}

/** What the processor last saw of a document. */
interface Shadow {
  _id: string;
  format: 1;
  /** The document's id, as Extended JSON. */
  id: string;
  /** Null, in a mark, for a delete. */
  hash: string | null;
}

/** Polls any collection, by comparing it with a hash of each document. The stored hashes are the position. */
export class ShadowPolling implements Provider<Shadow> {
  private readonly shadows: Collection<Shadow>;
  private readonly prefix: string;
  /** Handed out, but not yet stored. */
  private readonly ahead = new Map<string, Shadow>();
  /** Stored, but perhaps after a read that is under way had begun. */
  private stored: Shadow[] = [];

  constructor(private readonly stream: Stream) {
    this.shadows = stream.job.db.collection(OWN_COLLECTIONS.captureShadows);
    this.prefix = `${sha256(stream.id).slice(0, 16)}/`;
  }

  read(): AsyncGenerator<Array<Item<Shadow>>> {
    return rounds(this.stream, () => this.round());
  }

  async commit(marks: Shadow[]): Promise<void> {
    const latest = new Map(marks.map((mark) => [mark._id, mark]));
    const writes = [...latest.values()].map(({ _id, ...replacement }): AnyBulkWriteOperation<Shadow> =>
      replacement.hash === null
        ? { deleteOne: { filter: { _id } } }
        : { replaceOne: { filter: { _id }, replacement, upsert: true } },
    );
    await this.shadows.bulkWrite(writes, { ordered: false });
    this.stored = this.stored.concat(marks);
  }

  private async *round(): AsyncGenerator<Array<Item<Shadow>>> {
    const { batchSize } = this.stream.settings;
    const ours = { _id: { $gt: this.prefix, $lt: `${this.prefix}~` } };
    const first = this.ahead.size === 0 && !(await this.shadows.findOne(ours));
    for await (const raws of scan(this.stream)) yield await this.changed(raws, first ? 'snapshot' : 'insert');
    const unstored = [...this.ahead.values()];
    for await (const page of inChunks(this.shadows.find(ours, { batchSize }), batchSize))
      yield await this.deleted(page);
    if (unstored.length > 0) yield await this.deleted(unstored);
  }

  private async changed(raws: Buffer[], whenNew: 'snapshot' | 'insert'): Promise<Array<Item<Shadow>>> {
    const page = raws.map((raw) => ({ raw, _id: this.shadowId(equalityKey(idOf(raw))), hash: sha256(raw) }));
    const known = await this.lastSeen(page.map(({ _id }) => _id));
    return page.flatMap(({ raw, _id, hash }) => {
      const before = known(_id);
      if (before === hash) return [];
      const mark = this.handOut({ _id, format: 1, id: jsonOf(idOf(raw)), hash });
      return [{ captured: capturedFrom(raw, before ? 'update' : whenNew), mark }];
    });
  }

  private async deleted(page: Shadow[]): Promise<Array<Item<Shadow>>> {
    const filter = { _id: { $in: page.map(({ id }) => toDriverValue(valueFromJson(id))) } };
    const present = new Set<string>();
    for await (const raws of rawBatches(this.stream.collection, filter, { ...DURABLE, projection: { _id: 1 } })) {
      for (const raw of raws) present.add(this.shadowId(equalityKey(idOf(raw))));
    }
    const gone = page.filter(({ _id }) => !present.has(_id));
    if (gone.length === 0) return [];
    const known = await this.lastSeen(gone.map(({ _id }) => _id));
    return gone
      .filter(({ _id }) => known(_id))
      .map((shadow) => {
        const value = valueFromJson(shadow.id);
        const id: unknown = BSON.deserialize(buildDocument([['id', value]])).id;
        const change = { operation: 'delete' as const, id, document: null };
        return {
          captured: { change, key: equalityKey(value), bytes: 0 },
          mark: this.handOut({ ...shadow, hash: null }),
        };
      });
  }

  private async lastSeen(ids: string[]): Promise<(id: string) => string | null | undefined> {
    for (const mark of this.stored.splice(0)) if (this.ahead.get(mark._id) === mark) this.ahead.delete(mark._id);
    const found = await this.shadows.find({ _id: { $in: ids } }, { batchSize: ids.length + 1 }).toArray();
    const stored = new Map(found.map((shadow) => [shadow._id, shadow]));
    return (id) => (this.ahead.get(id) ?? stored.get(id))?.hash;
  }

  private handOut(mark: Shadow): Shadow {
    this.ahead.set(mark._id, mark);
    return mark;
  }

  private shadowId(key: string): string {
    return this.prefix + sha256(key).slice(0, 32);
  }
}
