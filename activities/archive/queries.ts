import type { Document } from 'mongodb';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { type Window, windowStartMs } from '../../domain/archive/window';
import type { DataModel } from '../../domain/model';
import { allOf, isUnset } from '../../platform/mongo/filters';
import { modelIndexes, type NeededIndex } from '../../platform/mongo/indexes';
import type { KeysetQuery } from '../../platform/mongo/keyset';
import type { Job } from '../job';

export function archiveIndexes(model: DataModel): NeededIndex[] {
  const { collection, archivedAt, finishedAt, id } = model.parent;
  return [...modelIndexes(model), { collection, fields: [archivedAt, finishedAt, id], whereUnset: archivedAt }];
}

function ofEligibleType({ journeyTypes, model }: ArchiveSettings): Document {
  return journeyTypes.length > 0 ? { [model.parent.journeyType]: { $in: journeyTypes } } : {};
}

export function awaitingArchive(settings: ArchiveSettings): Document {
  return allOf(isUnset(settings.model.parent.archivedAt), ofEligibleType(settings));
}

/** The units that finished from the start of one window to the start of another. */
export function finishedBetween(job: Job, settings: ArchiveSettings, from: Window, until: Window): KeysetQuery {
  const { parent } = settings.model;
  return {
    collection: job.db.collection(parent.collection),
    timeField: parent.finishedAt,
    idField: parent.id,
    range: { $gte: new Date(windowStartMs(from)), $lt: new Date(windowStartMs(until)) },
    filter: ofEligibleType(settings),
  };
}
