import type { Db } from 'mongodb';
import { equalityKey, field, isUsableId, type RawValue, withoutFields } from '../../domain/bson';
import { chunksOf } from '../../domain/lists';
import type { ChildCollection } from '../../domain/model';
import { valueAt } from '../../domain/unit';
import { isOneOf } from '../../platform/mongo/filters';
import { rawBatches } from '../../platform/mongo/raw';

/** A `foreign` document has the same `_id`, but belongs to another unit. */
export type Presence = 'absent' | 'same' | 'different' | 'foreign';

/** Whether a collection has each document, judged by `_id` and then by bytes, apart from the fields named. */
export async function presenceOf(
  db: Db,
  { collection, link }: ChildCollection,
  documents: Buffer[],
  ignored: string[],
): Promise<Map<Buffer, Presence>> {
  const presence = new Map<Buffer, Presence>(documents.map((document) => [document, 'absent']));
  const identified = documents.flatMap((document): Array<[RawValue, Buffer]> => {
    const id = field(document, '_id');
    return isUsableId(id) ? [[id, document]] : [];
  });
  for (const some of chunksOf(identified, 5000)) {
    const wanted = new Map(some.map(([id, document]) => [equalityKey(id), document]));
    const ids = some.map(([id]) => id);
    for await (const batch of rawBatches(db.collection(collection), isOneOf('_id', ids))) {
      for (const found of batch) {
        const id = field(found, '_id');
        const document = id && wanted.get(equalityKey(id));
        if (!document) continue;
        const same = withoutFields(found, ignored).equals(withoutFields(document, ignored));
        presence.set(
          document,
          same ? 'same' : ownerOf(found, link) === ownerOf(document, link) ? 'different' : 'foreign',
        );
      }
    }
  }
  return presence;
}

function ownerOf(document: Buffer, link: string): string | undefined {
  const id = valueAt(document, link);
  return id && equalityKey(id);
}
