import { type Day, isoInstant, startOfDayMs } from '../time';
import type { Kept } from './kept';
import { formatPeriod, lowerBoundMs } from './retention';
import type { PurgeRules } from './settings';

export type PurgeStatus = 'RUNNING' | 'FINISHED' | 'HANDED_OVER' | 'STOPPED' | 'DRY_RUN';

export interface ReportedRules {
  executionDate: string;
  retentionPeriod: string;
  retentionPeriodLowerBound: string;
  terminalUnitOfWorksOnly: boolean;
  archivedDependentJourneyTypes: string[];
  verified: boolean;
}

/** A day's report as workflows and the command line pass it on. Instants are ISO 8601 text. */
export interface PurgeReport extends ReportedRules {
  status: PurgeStatus;
  unitOfWorksToDelete: number;
  unitOfWorksDeleted: number;
  /** The specification uses both names for the same two counters. */
  summariesToDelete: number;
  summariesDeleted: number;
  startedAt: string;
  finishedAt: string | null;
  duration: string | null;
  kept: Kept['counts'];
  keptExamples: Kept['examples'];
  /** Rules that earlier runs of the same day used, with the day's total when each gave way. */
  earlierRules: Array<ReportedRules & { unitOfWorksDeleted: number }>;
}

export function reportedRules(day: Day, rules: PurgeRules): ReportedRules {
  return {
    executionDate: isoInstant(startOfDayMs(day)),
    retentionPeriod: formatPeriod(rules.retention),
    retentionPeriodLowerBound: isoInstant(lowerBoundMs(day, rules.retention)),
    terminalUnitOfWorksOnly: rules.terminalOnly,
    archivedDependentJourneyTypes: rules.archivedDependentJourneyTypes,
    verified: rules.verify !== null,
  };
}

export function counters(
  toDelete: number,
  deleted: number,
): Pick<PurgeReport, 'unitOfWorksToDelete' | 'unitOfWorksDeleted' | 'summariesToDelete' | 'summariesDeleted'> {
  return {
    unitOfWorksToDelete: toDelete,
    unitOfWorksDeleted: deleted,
    summariesToDelete: toDelete,
    summariesDeleted: deleted,
  };
}
