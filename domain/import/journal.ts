import { titleOf } from './marc/fields';
import type { Problem } from './problems';
import type { JourneyStep } from './processor';
import type { IncomingRecord } from './records';
import type { Outcome } from './run/outcome';

export const JOURNAL_FORMAT = 1;

/** One record's journey. It is written with the record's changes, so it is also the proof that they were made. */
export interface JournalEntry {
  /** The record's id. */
  _id: string;
  format: number;
  jobExecutionId: string;
  tenantId: string;
  /** From 0. */
  sourceRecordOrder: number;
  /** Where the record begins in the file. */
  position: string | null;
  title: string | null;
  outcome: Outcome;
  steps: JourneyStep[];
  error: Problem | null;
  actionDate: Date;
}

const MAX_TITLE_LENGTH = 500;

export function journalTitle(record: IncomingRecord | undefined): string | null {
  if (!record) return null;
  const title =
    'marc' in record
      ? titleOf(record.marc)
      : record.edifact.segments.find(({ tag }) => tag === 'BGM')?.elements[1]?.[0];
  return title?.slice(0, MAX_TITLE_LENGTH) ?? null;
}

/** A handler's error may quote the headers of a call that it made. */
export function withoutToken<T>(value: T, token: string | undefined): T {
  if (!token) return value;
  return JSON.parse(JSON.stringify(value), (name, inner: unknown) =>
    typeof inner === 'string' && ['message', 'cause', 'note'].includes(name) ? inner.replaceAll(token, '…') : inner,
  ) as T;
}
