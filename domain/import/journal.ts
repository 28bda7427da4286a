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

/** A handler's error may quote the headers of a call that it made, and may have been cut short within the token. */
export function withoutToken<T>(value: T, token: string | undefined): T {
  if (!token) return value;
  return JSON.parse(JSON.stringify(value), (name, inner: unknown) =>
    typeof inner === 'string' && ['message', 'cause', 'note'].includes(name) ? redacted(inner, token) : inner,
  ) as T;
}

const TELLING_LENGTH = 8;

function redacted(text: string, token: string): string {
  const head = token.slice(0, TELLING_LENGTH);
  let [kept, from] = ['', 0];
  for (let at = text.indexOf(head); at >= 0; at = text.indexOf(head, from)) {
    kept += `${text.slice(from, at)}…`;
    for (from = at; from < text.length && text[from] === token[from - at];) from++;
  }
  return kept + text.slice(from);
}
