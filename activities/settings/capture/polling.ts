import { randomUUID } from 'node:crypto';
import type { AnyBulkWriteOperation, Collection } from 'mongodb';
import { buildDocument, equalityKey, idOf, jsonOf, toDriverValue, valueFromJson } from '../../../domain/bson';
import { requireFormat } from '../../../domain/errors';
import { inChunks } from '../../../domain/lists';
import { OWN_COLLECTIONS } from '../../../domain/model';
import { readPlain } from '../../../domain/settings/plain-reader';
import { sha256 } from '../../../domain/sha256';
import { rawBatches } from '../../../platform/mongo/raw';
import { rest } from '../../waiting';
import {
  awaitCollection,
  type Captured,
  capturedFrom,
  DURABLE,
  type Item,
  type Provider,
  scan,
  type Stream,
} from './source';

/** Where a round reads the same documents again, it rests at least as long as that took. */
async function* rounds<T>(stream: Stream, round: () => AsyncGenerator<T[]>): AsyncGenerator<T[]> {
  const repeats = stream.processor.queue?.lingers ?? true;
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
    await rest(stream.job, Math.max(stream.settings.pollingIntervalMs, repeats ? readingMs : 0));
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
        const captured = capturedFrom(raw, 'snapshot', readPlain);
        captured.onProcessed = () => void this.taken.delete(hash);
        return [{ captured }];
      });
    }
  }
}

/** What the processor was last given of a document. */
interface Shadow {
  _id: string;
  format: 1;
  /** The document's id, as Extended JSON. */
  id: string;
  /** Null for a delete. */
  hash: string | null;
  /** Names the run and the page that handed it out. Null once the position has passed it. */
  turn: string | null;
}

type Difference = Pick<Shadow, '_id' | 'id' | 'hash'> & { captured: Captured };

/**
 * Polls any collection, by comparing it with a hash of each document. The stored hashes are the position. Each is
 * stored before its change is handed out, or a crash could leave the processor with a document whose delete never comes.
 */
export class ShadowPolling implements Provider<Shadow> {
  private readonly shadows: Collection<Shadow>;
  private readonly prefix: string;
  private readonly run = randomUUID();
  private pages = 0;

  constructor(private readonly stream: Stream) {
    this.shadows = stream.job.db.collection(OWN_COLLECTIONS.captureShadows);
    this.prefix = `${sha256(stream.id).slice(0, 16)}/`;
  }

  read(): AsyncGenerator<Array<Item<Shadow>>> {
    let count = 0;
    return rounds(this.stream, () => this.round(count++ === 0));
  }

  async commit(marks: Shadow[]): Promise<void> {
    const writes = marks.map(({ _id, turn, hash }): AnyBulkWriteOperation<Shadow> => {
      const filter = { _id, turn };
      return hash === null ? { deleteOne: { filter } } : { updateOne: { filter, update: { $set: { turn: null } } } };
    });
    await this.shadows.bulkWrite(writes, { ordered: false });
  }

  private async *round(firstOfRun: boolean): AsyncGenerator<Array<Item<Shadow>>> {
    const { batchSize } = this.stream.settings;
    const ours = { _id: { $gt: this.prefix, $lt: `${this.prefix}~` } };
    const whenNew = firstOfRun && !(await this.shadows.findOne(ours)) ? 'snapshot' : 'insert';
    for await (const raws of scan(this.stream)) yield await this.handOut(await this.changed(raws, whenNew));
    for await (const page of inChunks(this.shadows.find(ours, { batchSize }), batchSize)) {
      yield await this.handOut(await this.deleted(page));
    }
  }

  private async changed(raws: Buffer[], whenNew: 'snapshot' | 'insert'): Promise<Difference[]> {
    const page = raws.map((raw) => ({ raw, _id: this.shadowId(raw), hash: sha256(raw) }));
    const filter = { _id: { $in: page.map(({ _id }) => _id) } };
    const found = await this.shadows.find(filter, { batchSize: page.length + 1 }).toArray();
    const known = new Map(found.map((shadow) => [shadow._id, shadow]));
    return page.flatMap(({ raw, _id, hash }) => {
      const before = known.get(_id);
      if (before?.hash === hash && !this.isInDoubt(before)) return [];
      const operation = before && this.isInDoubt(before) ? 'snapshot' : before?.hash ? 'update' : whenNew;
      return [{ captured: capturedFrom(raw, operation), _id, id: jsonOf(idOf(raw)), hash }];
    });
  }

  private async deleted(page: Shadow[]): Promise<Difference[]> {
    const filter = { _id: { $in: page.map(({ id }) => toDriverValue(valueFromJson(id))) } };
    const present = new Set<string>();
    for await (const raws of rawBatches(this.stream.collection, filter, { ...DURABLE, projection: { _id: 1 } })) {
      for (const raw of raws) present.add(this.shadowId(raw));
    }
    return page
      .filter((shadow) => !present.has(shadow._id) && (shadow.hash !== null || this.isInDoubt(shadow)))
      .map(({ _id, id }) => {
        const { change, key } = capturedFrom(buildDocument([['_id', valueFromJson(id)]]), 'delete');
        return { captured: { change: { ...change, document: null }, key, bytes: 0 }, _id, id, hash: null };
      });
  }

  private async handOut(differences: Difference[]): Promise<Array<Item<Shadow>>> {
    if (differences.length === 0) return [];
    const turn = `${this.run}/${++this.pages}`;
    const items = differences.map(({ captured, ...shadow }) => ({
      captured,
      mark: { ...shadow, format: 1 as const, turn },
    }));
    await this.shadows.bulkWrite(
      items.map(({ mark: { _id, ...replacement } }) => ({
        replaceOne: { filter: { _id }, replacement, upsert: true },
      })),
      { ordered: false },
    );
    return items;
  }

  /** An earlier run handed it out, and may or may not have finished it. */
  private isInDoubt({ _id, format, turn }: Shadow): boolean {
    requireFormat(`The polling position ${_id}`, format, 1);
    return turn !== null && !turn.startsWith(this.run);
  }

  private shadowId(raw: Buffer): string {
    return this.prefix + sha256(equalityKey(idOf(raw))).slice(0, 32);
  }
}
