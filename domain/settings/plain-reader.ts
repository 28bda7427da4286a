import { BSON, type Document } from 'mongodb';
import { BsonType, int32At, nextZero, TWO_TO_32, valueEnd } from '../bson/layout';

/** Decoding a name anew, and looking it up among V8's own, costs more than the rest of a field. */
const names = new Map<number, string>();
const MAX_NAMES = 1000;

/** Gives what `BSON.deserialize` gives for a document of Tidemark's own, several times faster. */
export function readPlain(bytes: Buffer, start = 0): Document {
  const document: Document = {};
  const last = start + int32At(bytes, start) - 1;
  for (let at = start + 4; at < last;) {
    const [type, nameEnd] = [bytes[at]!, nextZero(bytes, at + 1, last)];
    const name = nameAt(bytes, at + 1, nameEnd);
    const value = valueAt(bytes, type, nameEnd + 1);
    at = valueEnd(bytes, type, nameEnd + 1, last);
    if (value === undefined || name === '__proto__' || at < 0) return BSON.deserialize(bytes.subarray(start, last + 1));
    document[name] = value;
  }
  return document;
}

/** Undefined for all that is left to the driver. */
function valueAt(bytes: Buffer, type: number, at: number): unknown {
  switch (type) {
    case BsonType.string:
      return bytes.toString('utf8', at + 4, at + 3 + int32At(bytes, at));
    case BsonType.int32:
      return int32At(bytes, at);
    case BsonType.date:
      return new Date(int32At(bytes, at + 4) * TWO_TO_32 + (int32At(bytes, at) >>> 0));
    case BsonType.null:
      return null;
    case BsonType.boolean:
      return bytes[at] === 1;
    case BsonType.document:
      return readPlain(bytes, at);
    case BsonType.array:
      return Object.values(readPlain(bytes, at));
    default:
      return undefined;
  }
}

function nameAt(bytes: Buffer, from: number, to: number): string {
  let hash = 0;
  for (let at = from; at < to; at++) hash = (hash * 31 + bytes[at]!) & 0xffffff;
  const known = names.get(hash);
  let same = 0;
  while (known && same < known.length && known.charCodeAt(same) === bytes[from + same]) same++;
  if (known?.length === to - from && same === known.length) return known;
  const name = bytes.toString('utf8', from, to);
  if (names.size < MAX_NAMES) names.set(hash, name);
  return name;
}
