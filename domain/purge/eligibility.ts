import { BsonType, dateMsOf, entries, stringOf } from '../bson';
import type { ParentCollection } from '../model';
import { valueAt } from '../unit';
import type { PurgeRules } from './settings';

/** The moment that a unit's retention counts from, or undefined while the rules protect the unit whatever its age. */
export function retainedSinceMs(document: Buffer, parent: ParentCollection, rules: PurgeRules): number | undefined {
  const mustBeArchived = rules.verify !== null || isOfType(document, parent, rules.archivedDependentJourneyTypes);
  if (mustBeArchived && !isArchived(document, parent)) return undefined;
  if (!isUnfinished(document, parent)) return dateMsOf(valueAt(document, parent.finishedAt));
  return rules.terminalOnly ? undefined : dateMsOf(valueAt(document, parent.startedAt));
}

/** Only a missing or null finishedAt counts. Any other value that is not a date says nothing about the unit. */
export function isUnfinished(document: Buffer, parent: ParentCollection): boolean {
  const steps = parent.finishedAt.split('.');
  const typeAt = (depth: number): number | undefined => valueAt(document, steps.slice(0, depth + 1).join('.'))?.type;
  const throughList = steps.some((_, depth) => typeAt(depth) === BsonType.array);
  return !throughList && (typeAt(steps.length - 1) ?? BsonType.null) === BsonType.null;
}

export function isArchived(document: Buffer, parent: ParentCollection): boolean {
  return valueAt(document, parent.archivedAt)?.type === BsonType.date;
}

/** As in a MongoDB query, a unit with a list of journey types is of each of them. */
export function isOfType(document: Buffer, parent: ParentCollection, wanted: string[]): boolean {
  const value = valueAt(document, parent.journeyType);
  const types = value?.type === BsonType.array ? entries(value.bytes).map(([, one]) => one) : [value];
  return types.some((one) => wanted.includes(stringOf(one) ?? ''));
}
