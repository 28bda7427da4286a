import type { Totals } from './run/outcome';

/** FOLIO's statuses, and the revision's STALLED. */
export type JobStatus =
  | 'FILE_UPLOADED'
  | 'PARSING_IN_PROGRESS'
  | 'PARSING_FINISHED'
  | 'PROCESSING_IN_PROGRESS'
  | 'STALLED'
  | 'PROCESSING_FINISHED'
  | 'COMMIT_IN_PROGRESS'
  | EndStatus;

/** ERROR is also the end of a job that ran to its last record, if any of them failed. */
export type EndStatus = 'COMMITTED' | 'ERROR' | 'CANCELLED';

/** Chunks of one job that are on the topics unfinished. This is all that a small job ever has to wait behind. */
export const WINDOW = 4;

export type Flow = 'revised' | 'current';

/** What a job's workflow is told. All else is in the job's document, and so stays out of the history. */
export interface ImportSettings {
  database: string;
  jobId: string;
  stallAfterMs: number;
}

export interface JobReport extends Totals {
  jobExecutionId: string;
  status: JobStatus;
  total: number;
  /** Neither finished nor given up. With the four outcomes, it adds up to the total. */
  pending: number;
  /** Of the discarded, those that the job ended without processing. */
  skipped: number;
}

const UI_STATUSES: Partial<Record<JobStatus, string>> = {
  FILE_UPLOADED: 'INITIALIZATION',
  COMMITTED: 'RUNNING_COMPLETE',
  ERROR: 'ERROR',
  CANCELLED: 'CANCELLED',
};

export function uiStatusOf(status: JobStatus): string {
  return UI_STATUSES[status] ?? 'RUNNING';
}

export function totalsText({ created, updated, discarded, errors }: Totals): string {
  return `${created} created, ${updated} updated, ${discarded} discarded, ${errors} failed`;
}

/**
 * The ids of a job's records and chunks are its own id with another ending. So a retry gives the same ids, and the
 * journal's primary key is in the order of the file. Records count from 0, as in FOLIO.
 */
const PREFIX_LENGTH = 27;
const derived = (jobId: string, mark: string, order: number): string =>
  jobId.slice(0, PREFIX_LENGTH) + mark + order.toString(16).padStart(8, '0');

export const recordIdOf = (jobId: string, order: number): string => derived(jobId, '0', order);
export const chunkIdOf = (jobId: string, firstOrder: number): string => derived(jobId, 'c', firstOrder);

export function orderOf(recordOrChunkId: string): number {
  return parseInt(recordOrChunkId.slice(PREFIX_LENGTH + 1), 16);
}

/** Matches the `_id` of all of a job's records or chunks. */
export function idRangeOf(jobId: string): { $gte: string; $lt: string } {
  const prefix = jobId.slice(0, PREFIX_LENGTH);
  return { $gte: prefix, $lt: `${prefix}g` };
}

export const TENANT = /^[a-z][a-z0-9_]{0,30}$/;
export const PROCESSOR_TYPE = /^(?!(NONE|JOB|REPLY|COMPLETED|ERROR)$)[A-Z][A-Z0-9_]{0,39}$/;
export const BUILT_IN_TYPES = ['INVENTORY', 'ORDERS', 'INVOICES', 'LOGS'] as const;
