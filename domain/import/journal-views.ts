import type { JournalEntry } from './journal';
import type { JourneyStep } from './processor';

/** FOLIO's journal record, with the position in the file and the error's code and cause beside it. */
export const JOURNAL_COLUMNS = [
  'sourceRecordOrder',
  'position',
  'title',
  'outcome',
  'actionType',
  'actionStatus',
  'entityType',
  'entityId',
  'entityHrId',
  'instanceId',
  'holdingsId',
  'orderId',
  'note',
  'errorCode',
  'error',
  'errorCause',
  'actionDate',
  'sourceId',
  'jobExecutionId',
  'tenantId',
] as const;

type Row = Partial<Record<(typeof JOURNAL_COLUMNS)[number], string | number | null>>;

/** A row for each step, and one for the error that ended the journey. */
export function journalRows({ _id: sourceId, steps, error, actionDate, ...entry }: JournalEntry): Row[] {
  const record = { ...entry, sourceId, actionDate: actionDate.toISOString() };
  const rows: Row[] = steps.map((step) => ({ ...record, ...step, actionStatus: 'COMPLETED' }));
  if (!error) return rows;
  const actionType = steps.length === 0 ? 'PARSE' : null;
  return [
    ...rows,
    {
      ...record,
      actionType,
      actionStatus: 'ERROR',
      errorCode: error.code,
      error: error.message,
      errorCause: error.cause,
    },
  ];
}

export function journeyText({ sourceRecordOrder, position, title, outcome, steps, error }: JournalEntry): string {
  const head = `Record ${sourceRecordOrder + 1}${position ? ` (${position})` : ''}, ${error ? 'failed' : outcome}${title ? `: ${title}` : ''}`;
  const stepText = ({ actionType, entityType, entityHrId, entityId, note }: JourneyStep): string =>
    [actionType.padEnd(9), entityType, entityHrId ?? entityId, note && `(${note})`].filter(Boolean).join(' ');
  const ending = error ? [`${'ERROR'.padEnd(9)} ${error.code}: ${error.message}`] : [];
  return [head, ...steps.map(stepText), ...ending].map((line) => line.replaceAll('\n', ' ')).join('\n  ');
}
