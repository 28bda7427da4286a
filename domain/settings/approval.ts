import { requireFormat } from '../errors';
import { differences } from './diff';
import { Refusal, requireName } from './refusal';
import { type Edit, FORMAT, nextVersion, type Setting } from './setting';

export const APPROVAL_STATUSES = ['PENDING', 'REJECTED', 'APPROVED', 'APPLIED', 'CONFLICT'] as const;
export type ApprovalStatus = (typeof APPROVAL_STATUSES)[number];

export interface Approval extends Omit<Edit, 'changeId'> {
  _id: string;
  format: number;
  setting: string;
  /** It applies to this revision of the setting and to no other, and so at most once. */
  baseRevision: number;
  version: number;
  /** JSON text. */
  diff: string;
  status: ApprovalStatus;
  createdDate: Date;
  decidedBy: string | null;
  decidedDate: Date | null;
}

export function proposal(setting: Setting, { changeId, ...edit }: Edit, now: Date): Approval {
  const removed = edit.action === 'DELETE' ? setting.current : null;
  const before = edit.action === 'UPDATE' ? setting.current : null;
  return {
    _id: changeId,
    format: FORMAT,
    setting: setting._id,
    baseRevision: setting.revision,
    ...edit,
    version: removed?.version ?? nextVersion(setting),
    diff: JSON.stringify(before ? differences(JSON.parse(before.payload), JSON.parse(edit.payload)) : []),
    status: 'PENDING',
    createdDate: now,
    decidedBy: null,
    decidedDate: null,
  };
}

export function isSameUser(a: string, b: string): boolean {
  return a.normalize('NFKC').toLowerCase() === b.normalize('NFKC').toLowerCase();
}

/** An author may withdraw a change by rejecting it, but never approve it. */
export function decided(approval: Approval, status: 'APPROVED' | 'REJECTED', user: string, now: Date): Approval {
  requireFormat(`The approval ${approval._id}`, approval.format, FORMAT);
  requireName('The user', user);
  if (approval.status !== 'PENDING') {
    const verb = approval.status === 'REJECTED' ? 'rejected' : 'approved';
    throw new Refusal(
      'conflict',
      `${approval.decidedBy} has ${verb} ${approval._id} already; it is ${approval.status}.`,
    );
  }
  if (status === 'APPROVED' && isSameUser(user, approval.createdBy)) {
    throw new Refusal('forbidden', `${user} is the author of this change, so someone else must approve it.`);
  }
  return { ...approval, status, decidedBy: user, decidedDate: now };
}
