import { counted } from '../words';

export const PROBLEMS = {
  historyIncomplete: 'its history lacks an entry, or has one twice',
  historyDiffers: 'it differs from the last entry of its history',
  historyOrphaned: 'its history has an entry that it knows nothing of',
  approvalNotApplied: 'an approval says APPLIED, but the setting or its history does not show it',
  approvalDiffers: 'a version names an approval that is missing, was not granted, or is for another payload',
  selfApproved: 'a change was approved by its author',
  overdue: 'a change has waited for capture for more than five minutes',
} as const;

export interface Finding {
  problem: keyof typeof PROBLEMS;
  setting: string;
  approvalId?: string;
}

export const CHECKED = ['settings', 'approvals', 'history'] as const;

/** How far a check has got, and what it has found. It is small enough for a workflow's history. */
export interface CheckState {
  /** The collection in hand, and the last id checked there. Null at the end. */
  place: { part: (typeof CHECKED)[number]; after: string } | null;
  checked: Record<(typeof CHECKED)[number], number>;
  /** Changes that capture has still to apply or record. */
  waiting: number;
  problems: number;
  examples: Finding[];
}

export const MAX_EXAMPLES = 50;

export function newCheck(): CheckState {
  const checked = { settings: 0, approvals: 0, history: 0 };
  return { place: { part: 'settings', after: '' }, checked, waiting: 0, problems: 0, examples: [] };
}

export function checkSummary({ checked, waiting, problems }: CheckState): string {
  const what = `${counted(checked.settings, 'setting')}, ${counted(checked.approvals, 'approval')} and ${counted(checked.history, 'version')} in history`;
  const verdict = problems > 0 ? `Found ${counted(problems, 'problem')} in ${what}.` : `${what} agree.`;
  return waiting > 0 ? `${verdict} Waiting for capture: ${counted(waiting, 'change')}.` : verdict;
}
