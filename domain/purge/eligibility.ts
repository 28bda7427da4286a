import { BsonType, dateMsOf, entries, type RawValue, stringOf } from '../bson';
import type { ParentCollection } from '../model';
import { valueAt } from '../unit';
import type { PurgeRules } from './settings';

/** The moment that a unit's retention counts from, or undefined while the rules protect the unit whatever its age. */
export function retainedSinceMs(document: Buffer, parent: ParentCollection, rules: PurgeRules): number | undefined {
  if (mustBeArchived(valueAt(document, parent.journeyType), rules) && !isArchived(document, parent)) return undefined;
  if (!isUnfinished(document, parent)) return dateMsOf(valueAt(document, parent.finishedAt));
  return rules.terminalOnly ? undefined : dateMsOf(valueAt(document, parent.startedAt));
}

/** Only a missing or null finishedAt counts. Any other value that is not a date says nothing about the unit. */
export function isUnfinished(document: Buffer, parent: ParentCollection): boolean {
  return (valueAt(document, parent.finishedAt)?.type ?? BsonType.null) === BsonType.null;
}

export function isArchived(document: Buffer, parent: ParentCollection): boolean {
  return valueAt(document, parent.archivedAt)?.type === BsonType.date;
}

function mustBeArchived(journeyType: RawValue | undefined, rules: PurgeRules): boolean {
  const types = journeyType?.type === BsonType.array ? entries(journeyType.bytes).map(([, one]) => one) : [journeyType];
  return (
    rules.verify !== null || types.some((one) => rules.archivedDependentJourneyTypes.includes(stringOf(one) ?? ''))
  );
}
