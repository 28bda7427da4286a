import { randomUUID } from 'node:crypto';
import type { Collection } from 'mongodb';
import { codeOf } from '../../../domain/errors';
import { OWN_COLLECTIONS } from '../../../domain/model';
import { SECOND_MS } from '../../../domain/time';
import { serverTime } from '../../../platform/mongo/connection';
import { DUPLICATE_KEY } from '../../../platform/mongo/errors';
import type { Job } from '../../job';
import { rest } from '../../waiting';

/** How long the work of a killed process lies idle. */
const LEASE_MS = 10 * SECOND_MS;
const RENEW_MS = 2 * SECOND_MS;

function leasesOf({ db }: Job): Collection<{ _id: string; format: 1; owner: string; until: Date }> {
  return db.collection(OWN_COLLECTIONS.captureLeases);
}

export async function isLeased(job: Job, _id: string): Promise<boolean> {
  return (await leasesOf(job).findOne({ _id, until: { $gt: await serverTime(job.db) } })) !== null;
}

/** Waits until no other process does this work, and stops it if another may have taken over. */
export async function withLease(parent: Job, _id: string, work: (job: Job) => Promise<void>): Promise<void> {
  const owner = randomUUID();
  while (!(await claim(parent, _id, owner))) await rest(parent, SECOND_MS / 2);
  const ending = new AbortController();
  const job = { ...parent, signal: AbortSignal.any([parent.signal, ending.signal]) };
  const lose = (): void => ending.abort(new Error(`The lease ${_id} could not be renewed in time.`));
  const expiry = setTimeout(lose, LEASE_MS - RENEW_MS);
  const renew = async (): Promise<void> => {
    for (await rest(job, RENEW_MS); await claim(job, _id, owner); await rest(job, RENEW_MS)) expiry.refresh();
  };
  const renewing = renew().then(lose, (error: unknown) => ending.abort(error));
  try {
    await work(job);
  } catch (error) {
    throw job.signal.aborted ? job.signal.reason : error;
  } finally {
    ending.abort();
    await renewing;
    clearTimeout(expiry);
    // It runs out in any case.
    await Promise.allSettled([leasesOf(job).deleteOne({ _id, owner })]);
  }
}

async function claim(job: Job, _id: string, owner: string): Promise<boolean> {
  const now = await serverTime(job.db);
  const $set = { format: 1 as const, owner, until: new Date(now.getTime() + LEASE_MS) };
  try {
    await leasesOf(job).updateOne({ _id, $or: [{ owner }, { until: { $lte: now } }] }, { $set }, { upsert: true });
    return true;
  } catch (error) {
    if (codeOf(error) === DUPLICATE_KEY) return false;
    throw error;
  }
}
