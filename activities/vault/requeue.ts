import type { Collection } from 'mongodb';
import { equalityKey, jsonOf, type RawValue, valueFromJson } from '../../domain/bson';
import { OWN_COLLECTIONS, type ParentCollection } from '../../domain/model';
import { ignoreDuplicates } from '../../platform/mongo/errors';
import { isOneOf } from '../../platform/mongo/filters';
import { findIdKeys } from '../../platform/mongo/raw';
import type { Job } from '../job';

const FORMAT = 1;

/** Units that the vault needs again. A sweep takes them even from outside its windows and journey types. */
export class ArchiveQueue {
  private readonly queue: Collection<{ _id: string; format: number; collection: string; id: string }>;

  constructor(
    private readonly job: Job,
    private readonly parent: ParentCollection,
  ) {
    this.queue = job.db.collection(OWN_COLLECTIONS.queue);
  }

  /** Removes the units' archive marks too. Returns the equality keys of those that exist. */
  async add(ids: RawValue[]): Promise<Set<string>> {
    if (ids.length === 0) return new Set();
    const { collection, id: idField, archivedAt } = this.parent;
    const parents = this.job.db.collection(collection);
    await parents.updateMany(isOneOf(idField, ids), { $unset: { [archivedAt]: '' } });
    const items = ids.map((id) => ({ _id: this.keyOf(id), format: FORMAT, collection, id: jsonOf(id) }));
    await this.queue.insertMany(items, { ordered: false }).catch(ignoreDuplicates);
    return findIdKeys(parents, idField, isOneOf(idField, ids));
  }

  async peek(limit: number): Promise<RawValue[]> {
    const items = await this.queue.find({ collection: this.parent.collection }, { limit }).toArray();
    return items.map(({ id }) => valueFromJson(id));
  }

  async remove(ids: RawValue[]): Promise<void> {
    if (ids.length > 0) await this.queue.deleteMany({ _id: { $in: ids.map((id) => this.keyOf(id)) } });
  }

  private keyOf(id: RawValue): string {
    return `${this.parent.collection}/${equalityKey(id)}`;
  }
}
