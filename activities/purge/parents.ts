import type { ClientSession } from 'mongodb';
import { equalityKey, type RawValue } from '../../domain/bson';
import { groupBy } from '../../domain/lists';
import type { ParentCollection } from '../../domain/model';
import { EXPIRES_AT } from '../../domain/purge/expiry';
import { valueAt } from '../../domain/unit';
import { isOneOf } from '../../platform/mongo/filters';
import { findRaw, only } from '../../platform/mongo/raw';
import type { Job } from '../job';

/** The fields that retention depends on, by equality key. More than one parent under a key means a duplicate id. */
export async function readParents(
  job: Job,
  { collection, id, journeyType, startedAt, finishedAt, archivedAt }: ParentCollection,
  ids: RawValue[],
  session?: ClientSession,
): Promise<Map<string | undefined, Buffer[]>> {
  const projection = only(id, journeyType, startedAt, finishedAt, archivedAt, EXPIRES_AT);
  const parents = await findRaw(job.db.collection(collection), isOneOf(id, ids), { projection, session });
  return groupBy(parents, (parent) => {
    const value = valueAt(parent, id);
    return value && equalityKey(value);
  });
}
