import { BSON, type Collection, type Document } from 'mongodb';
import { BsonType, jsonOf, type RawValue, rawValue, toDriverValue, valueFromJson } from '../../domain/bson';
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
  const time = toDriverValue(valueFromJson(after.time));
  // Two plain range scans. Joined by `$or`, they would leave the planner room to sort the whole range.
  const sameTime = allOf({ [query.timeField]: time }, idAfter(query.idField, valueFromJson(after.id)));
  const rest = await read(query, sameTime, limit);
  if (rest.length === limit) return rest;
  return rest.concat(await read(query, { [query.timeField]: { $gt: time } }, limit - rest.length));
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

/** `$gt` compares within one type only, so the types that sort later are bounded by their least values. */
function idAfter(idField: string, id: RawValue): Document {
  const least = new Map<number, unknown>([
    [BsonType.string, ''],
    [BsonType.document, {}],
    [BsonType.binary, new BSON.Binary()],
    [BsonType.objectId, new BSON.ObjectId('0'.repeat(24))],
    [BsonType.boolean, false],
    [BsonType.date, new Date(-8.64e15)],
    [BsonType.timestamp, new BSON.Timestamp({ t: 0, i: 0 })],
  ]);
  const later = ID_TYPES.slice(ID_TYPES.findIndex((types) => types.includes(id.type)) + 1).flat();
  const bounds = [{ $gt: toDriverValue(id) }, ...later.map((type) => ({ $gte: least.get(type) }))];
  return { $or: bounds.map((bound) => ({ [idField]: bound })) };
}
