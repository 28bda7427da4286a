import { BsonType, field, jsonOf, type RawValue, valueFromJson } from '../bson';
import { int32At } from '../bson/layout';
import { exactText } from '../bson/raw';
import { messageOf, TidemarkError } from '../errors';

const OBJECT_ID = /^[0-9a-f]{24}$/i;
const JSON_TEXT = /^(?:["{[]|(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)$)/;
const SHELL_CALL = /^(ObjectId|UUID)\((["'])([0-9a-fA-F-]+)\2\)$/;
/** Text that is more likely a slip, or that a terminal would not show as it is. */
const NEEDS_QUOTES = /^(?:$|['\s]|ObjectId\(|UUID\()|\s$|[\p{Cc}\p{Cs}\u2028\u2029]/u;
const UNESCAPED_CONTROLS = /[\u007f-\u009f\u2028\u2029]/g;

/** In a query, a pattern would also match other documents. */
const NEVER_IDS: readonly number[] = [BsonType.array, BsonType.regex, BsonType.undefined];

const MAX_QUOTED_CHARACTERS = 100;
const FORMS =
  'A key is 24 hex digits for an ObjectId, a number, plain text, a "JSON string", ObjectId("..."), UUID("...") ' +
  'or Extended JSON such as {"$date":"2024-05-17T00:00:00Z"}.';

/** The name `_id` and its terminator, as a little-endian word. */
const ID_NAME = 0x0064695f;
const FIRST_VALUE_AT = 9;
const OBJECT_ID_END = FIRST_VALUE_AT + 12;

/** The text that stands for an `_id` in the protocol and in reports. `idOfKey` gives an equal id back. */
export function keyOf(id: RawValue): string {
  const { type, bytes } = id;
  switch (type) {
    case BsonType.objectId:
      return bytes.toString('hex');
    case BsonType.int32:
      return String(bytes.readInt32LE());
    case BsonType.int64:
      return String(bytes.readBigInt64LE());
    case BsonType.double:
      return doubleKey(bytes.readDoubleLE()) ?? jsonKey(id);
    case BsonType.string: {
      const text = exactText(bytes, 4, bytes.length - 1);
      return text !== undefined && standsAsItIs(text) ? text : jsonKey(id);
    }
    default:
      return jsonKey(id);
  }
}

export function keyOfDocument(doc: Buffer): string {
  if (doc[4] === BsonType.objectId && int32At(doc, 5) === ID_NAME && doc.length > OBJECT_ID_END) {
    return doc.toString('hex', FIRST_VALUE_AT, OBJECT_ID_END);
  }
  const id = field(doc, '_id');
  if (!id) throw new TidemarkError('DAMAGED_DATA', 'A document has no _id, so it has no key. Give it an _id.');
  return keyOf(id);
}

/** Throws BAD_INPUT unless the key has one of the accepted forms. */
export function idOfKey(key: string): RawValue {
  if (OBJECT_ID.test(key)) return { type: BsonType.objectId, bytes: Buffer.from(key, 'hex') };
  if (JSON_TEXT.test(key)) return parse(key, key);
  if (!NEEDS_QUOTES.test(key)) return stringValue(key);
  const [, call, , digits] = SHELL_CALL.exec(key) ?? [];
  if (call === undefined) throw badKey(key, 'Such text must be in double quotes.');
  return parse(key, `{"${call === 'UUID' ? '$uuid' : '$oid'}":"${digits}"}`);
}

function standsAsItIs(text: string): boolean {
  return !OBJECT_ID.test(text) && !JSON_TEXT.test(text) && !NEEDS_QUOTES.test(text);
}

function doubleKey(value: number): string | undefined {
  if (!Number.isFinite(value)) return undefined;
  if (Number.isSafeInteger(value) || !Number.isInteger(value)) return String(value);
  // `String` pads these with zeros, and so spells a Long of another value.
  return value >= -(2 ** 63) && value < 2 ** 63 ? String(BigInt(value)) : value.toExponential();
}

function jsonKey(id: RawValue): string {
  return jsonOf(id).replace(UNESCAPED_CONTROLS, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function stringValue(text: string): RawValue {
  const bytes = Buffer.from(`\0\0\0\0${text}\0`);
  bytes.writeInt32LE(bytes.length - 4);
  return { type: BsonType.string, bytes };
}

function parse(key: string, json: string): RawValue {
  let id: RawValue;
  try {
    id = valueFromJson(json);
  } catch (error) {
    throw badKey(key, json === key ? messageOf(error) : 'Its digits are wrong.');
  }
  if (NEVER_IDS.includes(id.type)) throw badKey(key, 'MongoDB allows no such _id.');
  return id;
}

function badKey(key: string, reason: string): TidemarkError {
  const shown = key.length > MAX_QUOTED_CHARACTERS ? `${key.slice(0, MAX_QUOTED_CHARACTERS)}...` : key;
  return new TidemarkError('BAD_INPUT', `The key ${JSON.stringify(shown)} cannot be read. ${reason} ${FORMS}`);
}
