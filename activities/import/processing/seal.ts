import { messageOf } from '../../../domain/errors';
import type { Heard } from '../../../domain/import/events/codec';
import type { RecordPayload } from '../../../domain/import/events/event';
import { orderOf } from '../../../domain/import/job';
import { JOURNAL_FORMAT, type JournalEntry, journalTitle, withoutToken } from '../../../domain/import/journal';
import type { JourneyStep } from '../../../domain/import/processor';
import type { Ending } from '../../../domain/import/run/batch';
import { jobErrors } from '../../../domain/import/run/errors';
import type { Packed, WritableShelf } from '../shelf';

/** All that a finished record writes. */
export interface Sealed {
  heard: Heard;
  entry: JournalEntry;
  changes: Packed[];
}

export function seal(shelf: WritableShelf, heard: Heard, payload: Partial<RecordPayload>, ending: Ending): Sealed {
  const sealed: Sealed = { heard, entry: entryOf(heard, payload, ending), changes: [] };
  try {
    sealed.changes = shelf.pack(ending.changes);
    return sealed;
  } catch (error) {
    return refused(sealed, error);
  }
}

/** The same record, failed because its changes cannot be stored. */
export function refused({ heard, entry }: Sealed, cause: unknown): Sealed {
  const error = withoutToken(jobErrors.refusedWrite({ reason: messageOf(cause) }).problem, heard.event.context.token);
  const steps = entry.steps.filter(({ actionType }) => actionType === 'PARSE');
  return { heard, entry: { ...entry, outcome: 'errors', steps, error }, changes: [] };
}

function entryOf({ event, context }: Heard, payload: Partial<RecordPayload>, ending: Ending): JournalEntry {
  const { record, position, warnings } = payload;
  const parsed: JourneyStep[] = record
    ? [{ actionType: 'PARSE', entityType: record.recordType, note: warnings?.join(' ') }]
    : [];
  return {
    _id: context.recordId,
    format: JOURNAL_FORMAT,
    jobExecutionId: context.jobExecutionId,
    tenantId: context.tenantId,
    sourceRecordOrder: orderOf(context.recordId),
    position: position ?? null,
    title: journalTitle(record),
    outcome: ending.outcome,
    steps: withoutToken(parsed.concat(ending.steps), event.context.token),
    error: withoutToken(ending.problem ?? null, event.context.token),
    actionDate: new Date(),
  };
}
