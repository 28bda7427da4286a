import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { TidemarkError } from '../../domain/errors';
import {
  bundledPart,
  collectionsOf,
  type DataModel,
  IMPORT_JOBS,
  type JobSettings,
  ODS_PARENT,
  odsChildren,
  OWN_COLLECTIONS,
} from '../../domain/model';
import type { Config } from './keys';
import { listOf, matching, oneOf, word } from './values';

const collection = matching('a collection name', /^(?!system\.)[^$\0]{1,200}$/);
const path = matching('a field name, or a path such as meta.finishedAt', /^[^$.\0][^.\0]*(\.[^$.\0][^.\0]*)*$/);
const topLevelField = matching('a top-level field name other than _id', /^(?!_id$)[^$.\0][^.\0]*$/);

const child = z.strictObject(
  {
    collection,
    link: path.optional(),
    role: oneOf('summary', 'custom-object').optional(),
    'leave-out': z.strictObject({ field: path, values: listOf(word) }).optional(),
  },
  { error: 'must look like { collection = payments, link = orderId }, with at most role and leave-out besides' },
);

export const MODEL_KEYS = {
  'tidemark.model.parent.collection': collection.prefault(ODS_PARENT.collection),
  'tidemark.model.parent.id': path.prefault(ODS_PARENT.id),
  'tidemark.model.parent.journey-type': path.prefault(ODS_PARENT.journeyType),
  'tidemark.model.parent.started-at': path.prefault(ODS_PARENT.startedAt),
  'tidemark.model.parent.finished-at': path.prefault(ODS_PARENT.finishedAt),
  'tidemark.model.parent.archived-at': topLevelField.prefault(ODS_PARENT.archivedAt),
  'tidemark.model.children': listOf(child).optional(),
};

/** Whether a config can name this collection, or this step of a path, exactly. */
export const isCollectionName = (name: string): boolean => collection.safeParse(name).data === name;
export const isFieldName = (name: string): boolean => !name.includes('.') && path.safeParse(name).data === name;

export function isAboutImportJobs(config: Config): boolean {
  return config['tidemark.model.parent.collection'] === IMPORT_JOBS.parent.collection;
}

export function dataModel(config: Config): DataModel {
  return isAboutImportJobs(config) ? IMPORT_JOBS : namedModel(config);
}

function namedModel(config: Config): DataModel {
  const parent = {
    collection: config['tidemark.model.parent.collection'],
    id: config['tidemark.model.parent.id'],
    journeyType: config['tidemark.model.parent.journey-type'],
    startedAt: config['tidemark.model.parent.started-at'],
    finishedAt: config['tidemark.model.parent.finished-at'],
    archivedAt: config['tidemark.model.parent.archived-at'],
  };
  const named = config['tidemark.model.children']?.map(({ link = parent.id, 'leave-out': leaveOut, ...rest }) => ({
    ...rest,
    link,
    leaveOut,
  }));
  // The ODS children belong to the ODS parent: another parent must never delete from `payments` by default.
  const children = named ?? (parent.collection === ODS_PARENT.collection ? odsChildren(parent.id) : []);
  return { parent, children };
}

export function bundledModel(config: Config): DataModel {
  const choice = { summaries: config['ods.summary.enabled'], everything: config['tidemark.archive.everything'] };
  return bundledPart(dataModel(config), choice);
}

export function jobSettings(config: Config, database: string): JobSettings {
  return { database, model: dataModel(config), createIndexes: config['ods.persistence.indexing.enabled'] };
}

function checkImportJobs(config: Config): void {
  const bare = { parent: { ...ODS_PARENT, collection: IMPORT_JOBS.parent.collection }, children: [] };
  if (!isDeepStrictEqual(namedModel(config), bare)) {
    throw new TidemarkError(
      'BAD_CONFIG',
      'The model of importJobs is built in. Remove everything under tidemark.model but parent.collection.',
    );
  }
  if (config['ods.purging.mode'] === 'TTL') {
    throw new TidemarkError(
      'BAD_CONFIG',
      'A TTL index could delete the journal of a running import job. For importJobs, set ods.purging.mode = STANDARD.',
    );
  }
}

export function checkModel(config: Config): void {
  if (isAboutImportJobs(config)) return checkImportJobs(config);
  const model = dataModel(config);
  const names = [...collectionsOf(model), ...Object.values(OWN_COLLECTIONS)];
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  if (twice !== undefined) {
    throw new TidemarkError(
      'BAD_CONFIG',
      `tidemark.model names the collection "${twice}" twice, or Tidemark keeps its own state there. Name each of your collections once.`,
    );
  }
  const { archivedAt, id, journeyType, startedAt, finishedAt } = model.parent;
  if ([id, journeyType, startedAt, finishedAt].some((other) => other.split('.')[0] === archivedAt)) {
    throw new TidemarkError(
      'BAD_CONFIG',
      `tidemark.model.parent.archived-at is "${archivedAt}", which archiving would overwrite. Give it a field of its own.`,
    );
  }
}
