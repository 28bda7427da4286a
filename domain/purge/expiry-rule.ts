import { dateMsOf } from '../bson';
import { DAY_MS } from '../time';
import { valueAt } from '../unit';
import { isArchived, isOfType, isUnfinished, retainedSinceMs } from './eligibility';
import { EXPIRES_AT, type ExpirySettings } from './expiry';
import { shiftByPeriod } from './retention';

/**
 * When a unit should expire, or null while the rules protect it. Every housekeeping job applies this one rule, so none
 * can undo another's work; they differ in which units they visit.
 */
export function expiryMs(parent: Buffer, settings: ExpirySettings, nowMs: number): number | null {
  const sinceMs = retainedSinceMs(parent, settings.model.parent, settings.rules);
  const naturalMs = shiftByPeriod(sinceMs ?? NaN, settings.rules.retention, 1);
  if (Number.isNaN(naturalMs)) return null;
  if (!isPostponable(parent, settings)) return naturalMs;
  const dueMs = Math.max(naturalMs, dateMsOf(valueAt(parent, EXPIRES_AT)) ?? naturalMs);
  return dueMs < nowMs + settings.expiresInMaxDays * DAY_MS ? Math.max(dueMs, nowMs) + settings.documentTtlMs : dueMs;
}

function isPostponable(document: Buffer, { model: { parent }, jobs, archivedJourneyTypes }: ExpirySettings): boolean {
  if (jobs.includes('postpone-expiry-of-unfinished-unit-of-works') && isUnfinished(document, parent)) return true;
  if (!jobs.includes('postpone-expiry-of-unarchived-unit-of-works') || isArchived(document, parent)) return false;
  return archivedJourneyTypes.length === 0 || isOfType(document, parent, archivedJourneyTypes);
}
