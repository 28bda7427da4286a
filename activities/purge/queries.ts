import type { Document } from 'mongodb';
import type { DataModel } from '../../domain/model';
import { lowerBoundMs } from '../../domain/purge/retention';
import type { PurgeSettings } from '../../domain/purge/settings';
import type { Day } from '../../domain/time';
import { allOf, isDate, isUnset } from '../../platform/mongo/filters';
import { modelIndexes, type NeededIndex } from '../../platform/mongo/indexes';
import { type KeysetQuery, pageAfter, type Position, positionOf, type Row } from '../../platform/mongo/keyset';
import type { Job } from '../job';

export interface Purge {
  settings: PurgeSettings;
  day: Day;
  /** Started by the Schedule, whose settings may be older than the worker's. */
  scheduled?: boolean;
}

/** The part of a purge that says which units it is about. */
export interface Selection {
  settings: Pick<PurgeSettings, 'model' | 'rules'>;
  day: Day;
}

/** A pass takes the finished units first, then the unfinished ones. */
export interface PassCursor {
  phase: number;
  after: Position | null;
}

export const PASS_START: PassCursor = { phase: 0, after: null };

export function purgeIndexes(model: DataModel): NeededIndex[] {
  const { collection, finishedAt, startedAt, id } = model.parent;
  const unfinished = { collection, fields: [finishedAt, startedAt, id], whereUnset: finishedAt };
  return [...modelIndexes(model), ...(startedAt === finishedAt ? [] : [unfinished])];
}

/** The units outside the retention period, before any other rule. */
export function expiredUnits(
  job: Job,
  { settings, day }: Selection,
): { finished: KeysetQuery; unfinished: KeysetQuery } {
  const { collection, id, finishedAt, startedAt } = settings.model.parent;
  const range = { $lt: new Date(lowerBoundMs(day, settings.rules.retention)) };
  const shared = { collection: job.db.collection(collection), idField: id, range };
  return {
    finished: { ...shared, timeField: finishedAt, filter: {} },
    unfinished: { ...shared, timeField: startedAt, filter: isUnset(finishedAt) },
  };
}

export function archivedIfRequired({ model: { parent }, rules }: Selection['settings']): Document {
  const types = rules.archivedDependentJourneyTypes;
  if (rules.verify) return isDate(parent.archivedAt);
  return types.length > 0 ? { $or: [{ [parent.journeyType]: { $nin: types } }, isDate(parent.archivedAt)] } : {};
}

/** The queries of a pass, in order. Each unit that they find is judged again inside the transaction that deletes it. */
export function candidateQueries(job: Job, purge: Selection): KeysetQuery[] {
  const { finished, unfinished } = expiredUnits(job, purge);
  const phases = purge.settings.rules.terminalOnly ? [finished] : [finished, unfinished];
  return phases.map((query) => ({ ...query, filter: allOf(query.filter, archivedIfRequired(purge.settings)) }));
}

/** The next candidates and the cursor behind them. No rows means that the pass is over. */
export async function nextCandidates(
  queries: KeysetQuery[],
  cursor: PassCursor,
  limit: number,
): Promise<{ rows: Row[]; cursor: PassCursor }> {
  const query = queries[cursor.phase];
  if (!query) return { rows: [], cursor };
  const rows = await pageAfter(query, cursor.after, limit);
  const last = rows.at(-1);
  if (last) return { rows, cursor: { phase: cursor.phase, after: positionOf(last) } };
  return nextCandidates(queries, { phase: cursor.phase + 1, after: null }, limit);
}
