import type { Collection, Document } from 'mongodb';
import { BsonType, equalityKey, idOf, toDriverValue } from '../../../domain/bson';
import { chunksByWeight, groupBy } from '../../../domain/lists';
import type { Range } from '../../../domain/replica/digest';
import { idOfKey, keyOf, keyOfDocument } from '../../../domain/replica/key';
import { commandBatches, rawBatches } from '../../../platform/mongo/raw';

const MAX_QUERY_CHARACTERS = 2_000_000;
const LOWEST = keyOf({ type: BsonType.minKey, bytes: Buffer.alloc(0) });
const HIGHEST = keyOf({ type: BsonType.maxKey, bytes: Buffer.alloc(0) });

interface Shape {
  limit?: number;
  projection?: Document;
  batchSize?: number;
}

/** The documents of a type, as raw BSON. `filter` leaves out those that are deleted logically. */
export class Documents {
  constructor(
    readonly collection: Collection,
    private readonly filter: Document = {},
  ) {}

  /**
   * `min` and `max` follow the index across BSON types, which `$gte` and `$lt` do not. The server refuses bounds that
   * are equal, and with `min` alone it stops just before an `_id` that is MaxKey.
   */
  async *scan({ from, to }: Range, shape: Shape = {}): AsyncGenerator<Buffer[]> {
    const { collection, filter } = this;
    let read = 0;
    if ((from ?? LOWEST) !== (to ?? HIGHEST)) {
      const bounds = { ...(from !== null && { min: idFilter(from) }), ...(to !== null && { max: idFilter(to) }) };
      const order = { hint: { _id: 1 }, sort: { _id: 1 } };
      for await (const batch of commandBatches(collection, { filter, ...order, ...bounds, ...shape })) {
        read += batch.length;
        yield batch;
      }
    }
    if (from !== null && to === null && read !== shape.limit) {
      yield* commandBatches(collection, { filter: { $and: [idFilter(HIGHEST), filter] }, ...shape });
    }
  }

  /** Those that exist, under the keys as they were given, in batches of at most 16 MiB. */
  async *byKeys(keys: string[], projection?: Document): AsyncGenerator<Array<[key: string, document: Buffer]>> {
    for (const chunk of chunksByWeight(keys, MAX_QUERY_CHARACTERS, (key) => key.length + 16)) {
      const ids = chunk.map((key) => ({ key, id: idOfKey(key) }));
      const asked = groupBy(ids, ({ id }) => equalityKey(id));
      const filter = { $and: [{ _id: { $in: ids.map(({ id }) => toDriverValue(id)) } }, this.filter] };
      for await (const batch of commandBatches(this.collection, {
        filter,
        hint: { _id: 1 },
        ...(projection && { projection }),
      })) {
        yield batch.flatMap((document) =>
          (asked.get(equalityKey(idOf(document))) ?? []).map(({ key }): [string, Buffer] => [key, document]),
        );
      }
    }
  }

  /** The keys of up to `size` documents, taken at random. */
  async sample(size: number): Promise<string[]> {
    const keys = new Set<string>();
    const projection = { _id: 1 };
    const small = (await this.collection.estimatedDocumentCount()) <= size;
    const stages = [{ $sample: { size } }, { $match: this.filter }, { $project: projection }];
    const batches = small
      ? rawBatches(this.collection, this.filter, { projection, limit: size })
      : [await this.collection.aggregate<Buffer>(stages, { raw: true, allowDiskUse: true }).toArray()];
    for await (const batch of batches) for (const document of batch) keys.add(keyOfDocument(document));
    return [...keys];
  }
}

/** Keys of equal ids can differ, as those of `{a: 1}` and `{a: 1.0}` do. This is the same for both. */
export function identityOf(key: string): string {
  return equalityKey(idOfKey(key));
}

/** Whether the key can stand in a query. Broken UTF-8, for one, cannot. */
export function isQueryable(key: string): boolean {
  try {
    toDriverValue(idOfKey(key));
    return true;
  } catch {
    return false;
  }
}

function idFilter(key: string): Document {
  return { _id: toDriverValue(idOfKey(key)) };
}
