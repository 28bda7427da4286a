import type { DataModel, JobSettings } from '../model';
import type { Pace } from '../pace';
import { type Day, DAY_MS, dayOf } from '../time';
import type { VaultSettings } from '../vault/index';
import { escapeMarkdown } from '../words';
import type { Hours } from './hours';
import { lowerBoundMs, type Period } from './retention';
import type { ThrottleLimits } from './throttle';

/** What decides which units go. */
export interface PurgeRules {
  retention: Period;
  terminalOnly: boolean;
  archivedDependentJourneyTypes: string[];
  /** When set, a unit goes only if the vault holds the `bundled` part of it as it is now. */
  verify: { vault: VaultSettings; bundled: DataModel } | null;
}

export interface PurgeRate extends Pace {
  parallelism: number;
}

export interface PurgeSettings extends JobSettings {
  rules: PurgeRules;
  rate: PurgeRate;
  hours: Hours[];
  throttle: ThrottleLimits;
}

/** Carries a `Partial<PurgeRate>`. */
export const RATE_SIGNAL = 'setRate';

export const RATE_LIMITS = { fetchSize: 100_000, parallelism: 64 };

/** Two purges with the same fingerprint delete the same units. */
export function fingerprint({ database, model, rules }: PurgeSettings): string {
  const types = rules.archivedDependentJourneyTypes.toSorted();
  return JSON.stringify([database, model, rules.retention, rules.terminalOnly, types, rules.verify?.bundled ?? null]);
}

/** Anyone can send a signal from the UI, so values outside the limits are passed over. */
export function withRate(rate: PurgeRate, change: Partial<PurgeRate> | null | undefined): PurgeRate {
  const pick = (key: keyof PurgeRate, min: number, max: number): number => {
    const value = change?.[key];
    return value !== undefined && Number.isInteger(value) && value >= min && value <= max ? value : rate[key];
  };
  return {
    fetchSize: pick('fetchSize', 1, RATE_LIMITS.fetchSize),
    frequencyMs: pick('frequencyMs', 0, DAY_MS),
    parallelism: pick('parallelism', 1, RATE_LIMITS.parallelism),
  };
}

export function purgeSummary(day: Day, { model, rules }: PurgeSettings): string {
  const before = dayOf(lowerBoundMs(day, rules.retention));
  const verified = rules.verify ? ', each checked against the vault' : '';
  return `Delete ${escapeMarkdown(model.parent.collection)} from before ${before}${verified}`;
}

/** Whether one purge of a collection may delete a unit that another purge of it keeps. */
export function isLooser(one: PurgeSettings, other: PurgeSettings, day: Day): boolean {
  if (one.database !== other.database || one.model.parent.collection !== other.model.parent.collection) return false;
  const [ours, theirs] = [one.rules, other.rules];
  if (lowerBoundMs(day, ours.retention) > lowerBoundMs(day, theirs.retention)) return true;
  if (ours.verify) return false;
  const dropsAType = theirs.archivedDependentJourneyTypes.some(
    (type) => !ours.archivedDependentJourneyTypes.includes(type),
  );
  return theirs.verify !== null || dropsAType || (theirs.terminalOnly && !ours.terminalOnly);
}
