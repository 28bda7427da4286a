import { ANY_ENTITY } from '../../domain/settings/setting';
import type { ApprovalView, VersionView } from '../../domain/settings/views';
import { lines, minuteOf } from '../output';

const MAX_SHOWN = 80;

export function nameOf({ recordType, logicalUniqueKey }: ApprovalView | VersionView): string {
  return `${recordType}/${logicalUniqueKey}`;
}

export function brief(value: unknown): string {
  const text = JSON.stringify(value);
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}

/** Nothing is cut short here: an approver has to see all that would change. */
export function approvalText(view: ApprovalView): string {
  const { approvalId, approvalType, scheduledOnly, createdBy, createdDate, activeFromDate, diff, payload } = view;
  const shown = (value: unknown): string => (value === undefined ? '(none)' : JSON.stringify(value));
  const what = `${approvalType} ${scheduledOnly ? 'the scheduled version of ' : ''}${nameOf(view)}`;
  const from = activeFromDate ? `, active from ${minuteOf(activeFromDate)}` : '';
  const entity = view.processingEntity === ANY_ENTITY ? '' : ` of ${view.processingEntity}`;
  const details = diff.map((one) => `  ${one.path || '/'}: ${shown(one.from)} -> ${shown(one.to)}`);
  return lines(
    `${approvalId}  ${what}${entity}, by ${createdBy} at ${minuteOf(createdDate)}${from}`,
    ...(details.length > 0 ? details : [`  ${shown(payload)}`]),
  );
}
