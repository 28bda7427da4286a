import type { Problem } from '../problems';
import type { JourneyStep } from '../processor';

export const OUTCOMES = ['created', 'updated', 'discarded', 'errors'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** Counts of incoming records. */
export type Totals = Record<Outcome, number>;

export const NO_TOTALS: Totals = { created: 0, updated: 0, discarded: 0, errors: 0 };

/** How a record ended. */
export interface Verdict {
  outcome: Outcome;
  steps: JourneyStep[];
  problem?: Problem;
}

export function succeeded(steps: JourneyStep[]): Verdict {
  const did = (...actions: string[]): boolean => steps.some(({ actionType }) => actions.includes(actionType));
  return { outcome: did('UPDATE', 'DELETE') ? 'updated' : did('CREATE') ? 'created' : 'discarded', steps };
}

/** Nothing of a failed record is written, so its journey keeps only what it found. */
export function failed(steps: JourneyStep[], problem: Problem): Verdict {
  const kept = steps.filter(({ actionType }) => ['PARSE', 'MATCH', 'NON_MATCH', 'LOG'].includes(actionType));
  return { outcome: 'errors', steps: kept, problem };
}
