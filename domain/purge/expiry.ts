import type { JobSettings } from '../model';
import { type Day, DAY_MS, SECOND_MS } from '../time';
import type { Period } from './retention';
import type { PurgeRules } from './settings';

export const HOUSEKEEPING_JOBS = [
  'sync-unit-of-works-expiry-date',
  'postpone-expiry-of-unfinished-unit-of-works',
  'postpone-expiry-of-unarchived-unit-of-works',
  'create-report-of-expiring-unit-of-works',
] as const;

export type HousekeepingJob = (typeof HOUSEKEEPING_JOBS)[number];
export type ExpiryTask = 'apply-retention-period' | HousekeepingJob;

export interface ExpirySettings extends JobSettings {
  server: 'mongodb' | 'cosmos';
  /** Whether values of `expiresAt` that Tidemark did not write may be replaced. */
  overwriteExpiresAt: boolean;
  rules: PurgeRules;
  /** The enabled ones. */
  jobs: HousekeepingJob[];
  /** The types that archiving selects. Empty means all. */
  archivedJourneyTypes: string[];
  documentTtlMs: number;
  expiresInMaxDays: number;
}

export interface ExpiryReport {
  expiryDate: Day;
  unitOfWorksExpiring: number;
}

export const EXPIRES_AT = 'expiresAt';
/** Cosmos DB's lifetime of one document, in seconds from its last change. It must fit a 32-bit integer. */
export const TTL = 'ttl';
/** About 68 years. */
export const LONGEST_TTL_SECONDS = 2 ** 31 - 1;

export function ttlSeconds(ms: number): number {
  return Math.min(LONGEST_TTL_SECONDS, Math.max(1, Math.ceil(ms / SECOND_MS)));
}

/** A `_ts` index knows no calendar, so it takes the longest that the period can be. */
export function indexSeconds({ years, months, days }: Period): number {
  return ttlSeconds((years * 366 + months * 31 + days) * DAY_MS);
}

/** Settings with the same fingerprint give every unit the same expiry. */
export function expiryFingerprint({ model, server, rules, jobs, archivedJourneyTypes }: ExpirySettings): string {
  const postponing = jobs.filter((job) => job.startsWith('postpone'));
  return JSON.stringify([model, server, rules, postponing, archivedJourneyTypes]);
}
