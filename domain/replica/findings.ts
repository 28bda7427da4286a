import { counted, figure } from '../words';
import type { Difference } from './difference';

/** In the order of repair: a document that goes, or changes, may hold the unique value that a missing one needs. */
export const REPAIRABLE = ['extra', 'different', 'missing'] as const;

/** `changing` is no verdict: the replica's document was being written at every look. */
export const FINDING_KINDS = ['missing', 'extra', 'different', 'unknown', 'changing'] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export interface Finding {
  key: string;
  kind: FindingKind;
  /** Whether values differ, or only the types of numbers, or only the order of fields. */
  change?: Difference['kind'];
  path?: string;
  paths?: string[];
  /** Why it is unknown, or was not repaired. */
  cause?: string;
  repaired?: boolean;
}

export type Counts = Record<FindingKind | 'checked' | 'repaired', number>;

export const NO_COUNTS: Counts = {
  checked: 0,
  missing: 0,
  extra: 0,
  different: 0,
  unknown: 0,
  changing: 0,
  repaired: 0,
};

/** A key that is unknown, or a sample that did not come, is no proof of a match. */
export function verdictOf(report: Counts & { warnings: string[] }): {
  state: 'equal' | 'repaired' | 'changing' | 'differs';
  text: string;
} {
  const { checked, missing, extra, different, unknown, repaired, warnings } = report;
  const found = [...FINDING_KINDS, 'repaired' as const]
    .filter((kind) => report[kind] > 0)
    .map((kind) => `${figure(report[kind])} ${kind}`);
  const settled = missing + extra + different + unknown === repaired && warnings.length === 0;
  return {
    state: !settled ? 'differs' : report.changing > 0 ? 'changing' : repaired > 0 ? 'repaired' : 'equal',
    text: `checked ${counted(checked, 'key')}: ${found.join(', ') || 'no difference'}.`,
  };
}

/** A document that Init could not store. */
export interface Rejection {
  key: string;
  cause: string;
}

export interface Tally {
  loaded: number;
  failed: number;
  /** The first few. */
  failures: Rejection[];
}

export const NO_TALLY: Tally = { loaded: 0, failed: 0, failures: [] };

export function addTallies(a: Tally, b: Tally): Tally {
  const failures = [...a.failures, ...b.failures]
    .slice(0, 10)
    .map(({ key, cause }) => ({ key: key.slice(0, 200), cause }));
  return { loaded: a.loaded + b.loaded, failed: a.failed + b.failed, failures };
}
