import type { Document } from 'mongodb';
import { mapConcurrently } from '../../domain/concurrency';
import { codeOf } from '../../domain/errors';
import { chunksOf } from '../../domain/lists';
import { OWN_COLLECTIONS } from '../../domain/model';
import type { Approval } from '../../domain/settings/approval';
import type { CaptureSettings, Change } from '../../domain/settings/capture';
import { isOutage } from '../../platform/mongo/errors';
import type { Job } from '../job';
import { applyApprovals } from './apply';
import type { Processor } from './capture/source';
import { announcer, recordChanges } from './record';
import { GRANTED, SettingStore, UNRECORDED } from './store';

export const BUILT_IN_PROCESSORS = ['approvals', 'history'];
/** Recording takes three writes, however few the changes. Readers do not wait for it. */
const GATHER_MS = 25;
/** MongoDB gives each of those writes one core, and recording costs it twice what applying does. */
const RECORDED = { together: 250, atOnce: 4 };

/** Applies granted approvals to their settings. */
export function approvalsProcessor(job: Job): Processor {
  const store = new SettingStore(job.db);
  const apply = (changes: Array<Change<Document>>): Promise<void> => {
    const granted = changes.flatMap(({ document }) =>
      document?.status === GRANTED.status ? [document as Approval] : [],
    );
    return applyApprovals(store, granted, new Date(job.now()));
  };
  const events = {
    $or: [
      { operationType: { $in: ['insert', 'replace'] }, 'fullDocument.status': GRANTED.status },
      { 'updateDescription.updatedFields.status': GRANTED.status },
    ],
  };
  return {
    ...inBatches(store, apply),
    name: 'approvals',
    collection: OWN_COLLECTIONS.settingApprovals,
    keyOf: ({ document }) => String(document?.setting),
    queue: { filter: GRANTED, sort: { decidedDate: 1 }, lingers: true, events },
  };
}

/** Writes history, closes approvals and announces, from the outbox of each setting that changes. */
export function historyProcessor(job: Job, { topic }: CaptureSettings): Processor {
  const store = new SettingStore(job.db);
  const announce = topic === null ? null : announcer(job.connections, topic);
  const record = async (changes: Array<Change<Document>>): Promise<void> => {
    const ids = changes.map(({ id }) => id as string);
    await mapConcurrently(chunksOf(ids, RECORDED.together), RECORDED.atOnce, (some) =>
      recordChanges(store, some, announce),
    );
  };
  const events = {
    $or: [
      { operationType: { $in: ['insert', 'replace'] } },
      { 'updateDescription.updatedFields.revision': { $exists: true } },
    ],
  };
  return {
    ...inBatches(store, record),
    name: 'history',
    collection: OWN_COLLECTIONS.settings,
    keyOf: ({ id }) => String(id),
    queue: { filter: UNRECORDED, lingers: false, events, projection: { revision: 1 }, gatherMs: GATHER_MS },
  };
}

function inBatches(
  store: SettingStore,
  processBatch: (changes: Array<Change<Document>>) => Promise<void>,
): Omit<Processor, 'name' | 'collection'> {
  return {
    processBatch,
    process: (change) => processBatch([change]),
    prepare: () => store.prepare(),
    isOutage: (error) => isOutage(error) || codeOf(error) === 'SERVER_UNAVAILABLE',
  };
}
