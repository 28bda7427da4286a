import type { RawValue } from '../../domain/bson';
import type { ParentCollection } from '../../domain/model';
import { isOneOf } from '../../platform/mongo/filters';
import { findIdKeys } from '../../platform/mongo/raw';
import type { Job } from '../job';

/** Removes the archive mark, so that the next sweep archives the units again. Returns the keys of those that exist. */
export async function queueForArchive(job: Job, parent: ParentCollection, ids: RawValue[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const parents = job.db.collection(parent.collection);
  await parents.updateMany(isOneOf(parent.id, ids), { $unset: { [parent.archivedAt]: '' } });
  return findIdKeys(parents, parent.id, isOneOf(parent.id, ids));
}
