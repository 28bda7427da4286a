import { TidemarkError } from '../../../domain/errors';
import { collectionsOf, type DataModel, OWN_COLLECTIONS } from '../../../domain/model';
import { EXPIRES_AT, expiryFingerprint, type ExpiryReport, type ExpirySettings } from '../../../domain/purge/expiry';
import { DAY_MS, dayOf, endOfDayMs, startOfDayMs } from '../../../domain/time';
import { modelIndexes, prepareCollections } from '../../../platform/mongo/indexes';
import { type Job, scopeOf } from '../../job';
import { PASS_START } from '../queries';
import { refuseMisspeltTypes } from '../guards';
import { startExpiring, suspendExpiring } from './indexes';
import type { ExpiryProgress, ExpiryWork } from './stamping';
import { ExpiryStore } from './state';

const REPORT_FORMAT = 1;

/** New rules suspend the indexes until every unit has its new date. Until then, the housekeeping jobs stand aside. */
export async function beginExpiry(job: Job, { settings, task }: ExpiryWork): Promise<ExpiryProgress> {
  const { model, server } = settings;
  const store = new ExpiryStore(job.db, model.parent);
  const state = await store.read();
  const fingerprint = expiryFingerprint(settings);
  const applied = state?.phase === 'active' && state.fingerprint === fingerprint;
  const applying = task === 'apply-retention-period';
  if (applying && !applied) {
    if (!settings.overwriteExpiresAt) await refuseForeignDates(job, model, state ? collectionsOf(state.model) : []);
    await refuseMisspeltTypes(job, { settings, day: dayOf(job.now()) });
    const byExpiry = { collection: model.parent.collection, fields: [EXPIRES_AT, model.parent.id] };
    const warnings = await prepareCollections(job.db, settings, [...modelIndexes(model), byExpiry]);
    for (const warning of warnings) job.log.warn({ warning }, 'The database is not as expected');
    // A collection that has left the model must stop expiring too.
    if (state) await suspendExpiring(job.db, state);
    await store.write({ phase: 'applying', fingerprint, server, model });
    await suspendExpiring(job.db, settings);
  }
  return { cursor: PASS_START, changed: 0, done: applying === applied };
}

/** Lets the indexes delete. After the first time, this gives one to each collection that has appeared since. */
export async function activateExpiry(job: Job, { settings, task }: ExpiryWork): Promise<void> {
  const store = new ExpiryStore(job.db, settings.model.parent);
  const state = await store.inUse();
  if (state?.fingerprint !== expiryFingerprint(settings)) return;
  if (state.phase !== 'active' && task !== 'apply-retention-period') return;
  await startExpiring(job.db, settings);
  if (state.phase !== 'active') await store.write({ ...state, phase: 'active' });
}

export async function reportExpiry(job: Job, { settings }: { settings: ExpirySettings }): Promise<ExpiryReport> {
  const expiryDate = dayOf(job.now() + DAY_MS);
  const tomorrow = { $gte: new Date(startOfDayMs(expiryDate)), $lt: new Date(endOfDayMs(expiryDate)) };
  const parents = job.db.collection(settings.model.parent.collection);
  const report = { expiryDate, unitOfWorksExpiring: await parents.countDocuments({ [EXPIRES_AT]: tomorrow }) };
  const scope = scopeOf(job, settings.model);
  const $set = { format: REPORT_FORMAT, scope, ...report, countedAt: new Date(job.now()) };
  const reports = job.db.collection<{ _id: string }>(OWN_COLLECTIONS.expiryReports);
  await reports.updateOne({ _id: `${scope}/${expiryDate}` }, { $set }, { upsert: true });
  return report;
}

export function readExpiryReport(job: Job, settings: ExpirySettings, day?: string): Promise<ExpiryReport | null> {
  const filter = { scope: scopeOf(job, settings.model), ...(day === undefined ? {} : { expiryDate: day }) };
  const options = { sort: { _id: -1 as const }, projection: { _id: 0, expiryDate: 1, unitOfWorksExpiring: 1 } };
  return job.db.collection(OWN_COLLECTIONS.expiryReports).findOne<ExpiryReport>(filter, options);
}

/** Oldest first. */
export function expiryReportsSince(job: Job, model: DataModel, day: string): Promise<ExpiryReport[]> {
  const filter = { scope: scopeOf(job, model), expiryDate: { $gte: day } };
  const options = { sort: { _id: 1 as const }, projection: { _id: 0, expiryDate: 1, unitOfWorksExpiring: 1 } };
  return job.db.collection(OWN_COLLECTIONS.expiryReports).find<ExpiryReport>(filter, options).toArray();
}

/** An application may have an `expiresAt` of its own, such as a card's. We would overwrite it, and delete by it. */
async function refuseForeignDates(job: Job, model: DataModel, stampedBefore: string[]): Promise<void> {
  for (const collection of collectionsOf(model).filter((name) => !stampedBefore.includes(name))) {
    if (!(await job.db.collection(collection).findOne({ [EXPIRES_AT]: { $ne: null } }, { projection: { _id: 1 } })))
      continue;
    throw new TidemarkError(
      'BAD_CONFIG',
      `Documents in ${collection} have an ${EXPIRES_AT} already, which TTL mode would overwrite. If it is only their time of deletion, set tidemark.purge.ttl-overwrite-expires-at = true. Otherwise use ods.purging.mode = STANDARD.`,
    );
  }
}
