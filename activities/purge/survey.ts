import type { Document } from 'mongodb';
import { field } from '../../domain/bson';
import { sum } from '../../domain/lists';
import { addKept, type Kept, type KeptReason, MAX_EXAMPLES, NOTHING_KEPT } from '../../domain/purge/kept';
import { valueAt } from '../../domain/unit';
import { idText } from '../../domain/unit-id';
import { allOf, hasUsableId, isDate, isNoDate, isUnset, noneOf, single } from '../../platform/mongo/filters';
import { filterOf, type KeysetQuery } from '../../platform/mongo/keyset';
import { findRaw, only } from '../../platform/mongo/raw';
import type { Job } from '../job';
import { refuseMisspeltTypes } from './guards';
import { archivedIfRequired, candidateQueries, expiredUnits, type Selection } from './queries';

/** Counts the units that the rules let go, and those that they keep although they may be old enough. It only reads. */
export async function survey(job: Job, purge: Selection): Promise<{ candidates: number; kept: Kept }> {
  await refuseMisspeltTypes(job, purge);
  const { parent } = purge.settings.model;
  const parents = job.db.collection(parent.collection);
  const explain = async ([reason, filter]: [KeptReason, Document]): Promise<[KeptReason, number, string[]]> => {
    const count = await parents.countDocuments(filter);
    const found = count > 0 ? await findRaw(parents, filter, { limit: MAX_EXAMPLES, projection: only(parent.id) }) : [];
    const ids = found.flatMap((one) => (reason === 'invalidId' ? field(one, '_id') : valueAt(one, parent.id)) ?? []);
    return [reason, count, ids.map(idText)];
  };
  const [counts, reasons] = await Promise.all([
    Promise.all(candidateQueries(job, purge).map((query) => parents.countDocuments(filterOf(query)))),
    Promise.all(reasonsToKeep(job, purge).map(explain)),
  ]);
  return { candidates: sum(counts), kept: reasons.reduce((kept, found) => addKept(kept, ...found), NOTHING_KEPT) };
}

function reasonsToKeep(job: Job, purge: Selection): Array<[KeptReason, Document]> {
  const { model, rules } = purge.settings;
  const { id, finishedAt, startedAt } = model.parent;
  const { finished, unfinished } = expiredUnits(job, purge);
  const archived = archivedIfRequired(purge.settings);
  const ofPhase = (query: KeysetQuery): Array<[KeptReason, Document]> => {
    const reasons: Array<[KeptReason, Document]> = [['invalidId', allOf(expired(query), noneOf(hasUsableId(id)))]];
    if (Object.keys(archived).length > 0) reasons.push(['notArchived', allOf(filterOf(query), noneOf(archived))]);
    return reasons;
  };
  const undated = allOf(isUnset(finishedAt), noneOf(isDate(startedAt)));
  const ofUnfinished: Array<[KeptReason, Document]> = rules.terminalOnly
    ? [['unfinished', expired(unfinished)]]
    : [...ofPhase(unfinished), ['invalidStartedAt', undated]];
  return [['invalidFinishedAt', isNoDate(finishedAt)], ...ofPhase(finished), ...ofUnfinished];
}

function expired({ timeField, range, filter }: KeysetQuery): Document {
  return allOf(single(timeField, range), filter);
}
