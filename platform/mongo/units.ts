import type { ClientSession, Db } from 'mongodb';
import { equalityKey, type RawValue } from '../../domain/bson';
import { mapConcurrently } from '../../domain/concurrency';
import type { ChildCollection, DataModel } from '../../domain/model';
import { type StoredUnit, valueAt } from '../../domain/unit';
import { allOf, isOneOf } from './filters';
import { findInOneReply, rawBatches } from './raw';

/** Memory for one read of several units. A read that passes it is to be done again in halves. */
const MAX_GROUP_BYTES = 16 * 1024 * 1024;
export const MAX_UNIT_BYTES = 128 * 1024 * 1024;

export interface FoundUnit extends StoredUnit {
  key: string;
  /** Another parent has the same id. */
  duplicated: boolean;
}

/**
 * Reads many units with one query for each collection, leaving out those that have no parent. Undefined means that
 * they are too large together.
 *
 * Parents are read last. A purge removes a whole unit at once, so a parent that is still there proves that none of
 * the children had gone.
 */
export async function readUnits(
  db: Db,
  { parent, children }: DataModel,
  ids: RawValue[],
  session?: ClientSession,
): Promise<FoundUnit[] | undefined> {
  const found = new Map(ids.map((id) => [equalityKey(id), new Map<string, Buffer[]>()]));
  let room = ids.length > 1 ? MAX_GROUP_BYTES : MAX_UNIT_BYTES;

  const read = async (source: ChildCollection): Promise<void> => {
    if (room < 0) return;
    const { collection, link, leaveOut } = source;
    const filter = allOf(isOneOf(link, ids), leaveOut ? { [leaveOut.field]: { $nin: leaveOut.values } } : {});
    const whole = await findInOneReply(db.collection(collection), filter, { session });
    if (!whole && ids.length > 1) room = -1;
    if (room < 0) return;
    for await (const batch of whole ? [whole] : rawBatches(db.collection(collection), filter, { session })) {
      for (const document of batch) {
        room -= document.length;
        fileUnder(found, source, document);
      }
      if (room < 0) return;
    }
  };
  // A session runs one operation at a time.
  await mapConcurrently(children, session ? 1 : children.length, read);
  await read({ collection: parent.collection, link: parent.id });
  if (room < 0) return undefined;

  return [...found].flatMap(([key, documents]) => {
    const [first, second] = documents.get(parent.collection) ?? [];
    const id = first && valueAt(first, parent.id);
    documents.delete(parent.collection);
    return id ? [{ key, id, parent: first, children: documents, duplicated: second !== undefined }] : [];
  });
}

function fileUnder(found: Map<string, Map<string, Buffer[]>>, source: ChildCollection, document: Buffer): void {
  const id = valueAt(document, source.link);
  const unit = id && found.get(equalityKey(id));
  // Dropping the document here would let a purge delete something that no bundle holds.
  if (!unit) throw new Error(`MongoDB matched a document in ${source.collection} that belongs to no requested unit`);
  const siblings = unit.get(source.collection);
  if (siblings) siblings.push(document);
  else unit.set(source.collection, [document]);
}
