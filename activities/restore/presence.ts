import type { Db } from 'mongodb';
import { equalityKey, field, isUsableId, type RawValue, withoutFields } from '../../domain/bson';
import { chunksOf } from '../../domain/lists';
import { isOneOf } from '../../platform/mongo/filters';
import { rawBatches } from '../../platform/mongo/raw';

export type Presence = 'absent' | 'same' | 'different';

/** Whether a collection has each document, judged by `_id` and then by bytes, apart from the fields named. */
export async function presenceOf(
  db: Db,
  collection: string,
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
        const same = document && withoutFields(found, ignored).equals(withoutFields(document, ignored));
        if (document) presence.set(document, same ? 'same' : 'different');
      }
    }
  }
  return presence;
}
