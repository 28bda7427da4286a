import type { Document } from 'mongodb';
import { equalityKey, isUsableId, type RawValue, stringOf, dateMsOf } from '../../../domain/bson';
import { EXPIRES_AT, expiryFingerprint, type ExpirySettings, type ExpiryTask } from '../../../domain/purge/expiry';
import { expiryMs } from '../../../domain/purge/expiry-rule';
import { DAY_MS } from '../../../domain/time';
import { valueAt } from '../../../domain/unit';
import { isDate, isUnset, noneOf } from '../../../platform/mongo/filters';
import type { KeysetQuery } from '../../../platform/mongo/keyset';
import { type Job, SLICE_MS } from '../../job';
import { Holds } from '../holds';
import { readParents } from '../parents';
import { nextCandidates, type PassCursor } from '../queries';
import { newPin, type Stamp, stampChildren, stampParents } from './stamps';
import { ExpiryStore } from './state';

export interface ExpiryWork {
  settings: ExpirySettings;
  task: ExpiryTask;
}

export interface ExpiryProgress {
  cursor: PassCursor;
  changed: number;
  done: boolean;
}

const PAGE_SIZE = 500;

/** Gives the units that a task visits their expiry, in every collection, for a slice of time. */
export async function expirySlice(job: Job, work: ExpiryWork & { progress: ExpiryProgress }): Promise<ExpiryProgress> {
  const { settings } = work;
  const queries = visits(job, work);
  const store = new ExpiryStore(job.db, settings.model.parent);
  let { cursor, changed } = work.progress;
  for (const endMs = job.now() + SLICE_MS; job.now() < endMs;) {
    job.signal.throwIfAborted();
    // Other rules may have been applied since this job began.
    const superseded = (await store.inUse())?.fingerprint !== expiryFingerprint(settings);
    const page = await nextCandidates(queries, cursor, PAGE_SIZE);
    if (superseded || page.rows.length === 0) return { cursor, changed, done: true };
    changed += await stampUnits(job, settings, page.rows.map(({ id }) => id).filter(isUsableId));
    cursor = page.cursor;
    job.progress({ changed });
  }
  return { cursor, changed, done: false };
}

function visits(job: Job, { settings, task }: ExpiryWork): KeysetQuery[] {
  const { collection, id, finishedAt, archivedAt } = settings.model.parent;
  const where = (range: Document, filter: Document = {}): KeysetQuery => {
    return { collection: job.db.collection(collection), timeField: EXPIRES_AT, idField: id, range, filter };
  };
  const dueWithin = (days: number): Document => ({ $lt: new Date(job.now() + days * DAY_MS) });
  const [pinned, undated] = [where({ $gte: '' }), where({ $eq: null })];
  switch (task) {
    case 'apply-retention-period':
      return [where({ $type: 'date' }), pinned, undated];
    case 'postpone-expiry-of-unfinished-unit-of-works':
      return [where(dueWithin(settings.expiresInMaxDays), isUnset(finishedAt))];
    case 'postpone-expiry-of-unarchived-unit-of-works':
      return [where(dueWithin(settings.expiresInMaxDays), noneOf(isDate(archivedAt)))];
    default:
      // A last look on the final day catches late children, a later finish, and a filter that has come to match.
      return [where(dueWithin(1)), pinned, undated];
  }
}

/** Returns how many parents changed. */
async function stampUnits(job: Job, settings: ExpirySettings, ids: RawValue[]): Promise<number> {
  const { server, model } = settings;
  // Parents before holds: a hold that is not seen here pins later than any pin that is.
  const parents = await readParents(job, model.parent, ids);
  const held = await new Holds(job.db, model.parent).heldAmong(ids, job.now());
  const pin = await newPin(job.db);
  let changed = 0;
  const stamps = ids.flatMap((id): Stamp[] => {
    const [parent, twin] = parents.get(equalityKey(id)) ?? [];
    if (!parent) return [];
    const current = valueAt(parent, EXPIRES_AT);
    const seenPin = stringOf(current) ?? '';
    const wanted = held.has(equalityKey(id)) ? seenPin || pin : twin ? null : expiryMs(parent, settings, job.now());
    if (wanted !== (seenPin || (dateMsOf(current) ?? null))) changed++;
    return [{ ids: [id], expiry: typeof wanted === 'number' ? new Date(wanted) : wanted, seenPin }];
  });
  // Parents last: theirs is the stamp that says a unit is done.
  await stampChildren(job.db, server, model, stamps);
  await stampParents(job.db, server, model, stamps);
  return changed;
}
