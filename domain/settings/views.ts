import type { Approval, ApprovalStatus } from './approval';
import type { Difference } from './diff';
import { type Action, type Entry, type Setting, typeAndKey, type Version } from './setting';

interface Common extends Omit<Version, 'payload' | 'activeFromDate'> {
  recordType: string;
  logicalUniqueKey: string;
  payload: unknown;
  activeFromDate: Date | null;
  activeToDate: Date | null;
}

/** These are what the command line, the HTTP API and notifications show, under DPS's names. */
export interface VersionView extends Common {
  status: 'ACTIVE' | 'INACTIVE' | 'SCHEDULED';
}

export interface ApprovalView extends Common {
  approvalId: string;
  status: ApprovalStatus;
  approvalType: Action;
  /** Set where only the scheduled version is to be deleted. */
  scheduledOnly?: true;
  diff: Difference[];
  rejectedBy: string | null;
  decidedDate: Date | null;
}

function common(id: string, version: Omit<Version, 'activeFromDate'> & Pick<Common, 'activeFromDate'>): Common {
  const [recordType, logicalUniqueKey] = typeAndKey(id);
  const { processingEntity, source, activeFromDate, createdBy, createdDate, approvalId, approvedBy } = version;
  return {
    recordType,
    logicalUniqueKey,
    version: version.version,
    payload: JSON.parse(version.payload),
    processingEntity,
    source,
    activeFromDate,
    activeToDate: null,
    createdBy,
    createdDate,
    approvalId,
    approvedBy,
  };
}

export function currentView({ _id, current, scheduled }: Setting): VersionView | null {
  return current && { ...common(_id, current), activeToDate: scheduled?.activeFromDate ?? null, status: 'ACTIVE' };
}

export function scheduledView({ _id, current, scheduled }: Setting): VersionView | null {
  return scheduled && { ...common(_id, scheduled), version: (current?.version ?? 0) + 1, status: 'SCHEDULED' };
}

export function entryView(id: string, entry: Entry): VersionView {
  return { ...common(id, entry), status: entry.action === 'DELETE' ? 'INACTIVE' : 'ACTIVE' };
}

export function approvalView(approval: Approval): ApprovalView {
  const { _id: approvalId, status, action, decidedBy, decidedDate } = approval;
  const [approvedBy, rejectedBy] = status === 'REJECTED' ? [null, decidedBy] : [decidedBy, null];
  return {
    ...common(approval.setting, { ...approval, approvalId, approvedBy }),
    approvalId,
    status,
    ...(action === 'UNSCHEDULE' ? { approvalType: 'DELETE', scheduledOnly: true } : { approvalType: action }),
    diff: JSON.parse(approval.diff) as Difference[],
    rejectedBy,
    decidedDate,
  };
}

/** A message can come twice. `changeId` tells a repeat, and `revision` only grows. */
export function notification(id: string, entry: Entry): object {
  const view = entryView(id, entry);
  const { action, changeId, revision } = entry;
  return { settings: [view], logicalUniqueKey: view.logicalUniqueKey, action, changeId, revision };
}
