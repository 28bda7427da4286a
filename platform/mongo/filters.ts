import type { Document } from 'mongodb';
import { BsonType, type RawValue, toDriverValue } from '../../domain/bson';

/** The types that an id may have, in the order in which MongoDB sorts them. */
export const ID_TYPES: ReadonlyArray<readonly number[]> = [[1, 16, 18, 19], [2], [3], [5], [7], [8], [9], [17]];

export function allOf(...filters: Document[]): Document {
  const parts = filters.filter((filter) => Object.keys(filter).length > 0);
  return parts.length > 1 ? { $and: parts } : (parts[0] ?? {});
}

export function noneOf(...filters: Document[]): Document {
  return { $nor: filters };
}

/** A condition on one value. On its own MongoDB would also accept an array in which any item matches. */
export function single(path: string, condition: Document): Document {
  const steps = path.split('.');
  const notArray = { $not: { $type: 'array' } };
  const outer = steps.slice(0, -1).map((_, i): [string, Document] => [steps.slice(0, i + 1).join('.'), notArray]);
  return { ...Object.fromEntries(outer), [path]: { ...condition, ...notArray } };
}

export function isDate(path: string): Document {
  return single(path, { $type: 'date' });
}

/** Missing or null. `$eq` lets the partial indexes serve. */
export function isUnset(path: string): Document {
  return single(path, { $eq: null });
}

export function hasUsableId(path: string): Document {
  return single(path, { $type: ID_TYPES.flat(), $ne: NaN });
}

export function isOneOf(path: string, ids: readonly RawValue[]): Document {
  return single(path, { $in: ids.map(toDriverValue) });
}

/** Set, but not to a date. The types are listed so that an index can find them. */
export function isNoDate(path: string): Document {
  return { [path]: { $type: [...ID_TYPES.flat().filter((type) => type !== BsonType.date), BsonType.regex] } };
}
