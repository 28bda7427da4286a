import { BSON } from 'mongodb';
import { BsonType, isUsableId, jsonOf, type RawValue, rawValue, stringOf, valueFromJson } from './bson';
import { TidemarkError } from './errors';
import { isUuid } from './uuid';

/** An id as people read and type it: the bare text of a string, the hex of an ObjectId, otherwise Extended JSON. */
export function idText(id: RawValue): string {
  return stringOf(id) ?? (id.type === BsonType.objectId ? id.bytes.toString('hex') : jsonOf(id));
}

/** Every id that typed text may mean: `42` is a string or a number, and 24 hex digits a string or an ObjectId. */
export function readingsOf(text: string): RawValue[] {
  if (text === '') throw new TidemarkError('BAD_USAGE', 'A unit id is empty. Give the id as it is stored.');
  const readings = [rawValue(text)];
  if (/^[0-9a-f]{24}$/i.test(text)) readings.push(rawValue(new BSON.ObjectId(text)));
  if (isUuid(text)) readings.push(rawValue(new BSON.UUID(text)));
  try {
    readings.push(valueFromJson(text));
  } catch (error) {
    // Text that is not JSON is an ordinary string id.
    if (!(error instanceof TidemarkError)) throw error;
  }
  return readings.filter(isUsableId);
}
