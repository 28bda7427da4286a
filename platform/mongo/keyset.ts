import type { Collection, Document } from 'mongodb';
import { jsonOf, type RawValue, rawValue, toDriverValue, valueFromJson } from '../../domain/bson';
import { valueAt } from '../../domain/unit';
import { allOf, hasUsableId, ID_TYPES, single } from './filters';
import { findRaw, only } from './raw';

/** A place in the order (time, id). Both are Extended JSON, so that any type survives storage and histories. */
export interface Position {
  time: string;
  id: string;
}

export interface KeysetQuery {
  collection: Collection;
  timeField: string;
  idField: string;
  /** Bounds on the time, such as `{ $lt: date }`. */
  range: Document;
  filter: Document;
}

export interface Row {
  id: RawValue;
  time: RawValue;
}

/** The next rows after a position. Rows that share a millisecond are told apart by id, whatever its BSON type. */
export async function pageAfter(query: KeysetQuery, after: Position | null, limit: number): Promise<Row[]> {
  if (after === null) return read(query, {}, limit);
  const { timeField, idField } = query;
  const [time, id] = [toDriverValue(valueFromJson(after.time)), valueFromJson(after.id)];
  // `$gt` compares within one type only, so the types that sort later need a scan of their own.
  const laterTypes = ID_TYPES.slice(ID_TYPES.findIndex((types) => types.includes(id.type)) + 1).flat();
  // Three plain range scans. Joined by `$or`, MongoDB would read each millisecond from its start for every page.
  const scans = [
    allOf({ [timeField]: time }, { [idField]: { $gt: toDriverValue(id) } }),
    ...(laterTypes.length > 0 ? [allOf({ [timeField]: time }, { [idField]: { $type: laterTypes } })] : []),
    { [timeField]: { $gt: time } },
  ];
  let rows: Row[] = [];
  for (const scan of scans) {
    if (rows.length < limit) rows = rows.concat(await read(query, scan, limit - rows.length));
  }
  return rows;
}

export function positionOf({ time, id }: Row): Position {
  return { time: jsonOf(time), id: jsonOf(id) };
}

export function filterOf({ timeField, idField, range, filter }: KeysetQuery): Document {
  return allOf(single(timeField, range), hasUsableId(idField), filter);
}

async function read(query: KeysetQuery, extra: Document, limit: number): Promise<Row[]> {
  const { collection, timeField, idField } = query;
  const documents = await findRaw(collection, allOf(filterOf(query), extra), {
    sort: new Map([timeField, idField].map((field) => [field, 1])),
    projection: only(timeField, idField),
    limit,
  });
  return documents.flatMap((document) => {
    const [time, id] = [valueAt(document, timeField), valueAt(document, idField)];
    return id ? [{ time: time ?? rawValue(null), id }] : [];
  });
}
