import { CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, DOLLAR, OPEN_BRACE, OPEN_BRACKET, QUOTE, ZERO } from './ascii';
import { type ByteSink, viewOf } from './byte-sink';
import { BinarySubtype, BsonType, int32At, MAX_STORED_DEPTH, nextZero, type RawValue, valueEnd } from './layout';
import { putDecimal, putDouble, putInt32, putInt64 } from './number-text';
import { writeString } from './string-text';
import { isWrapperKey } from './wrappers';

/** More than any fixed-size value takes as text. */
const SCALAR_ROOM = 96;
const SORTED_REGEX_OPTIONS = /^i?l?m?s?u?x?$/;

/** Sixteen bytes of text or fewer, held as words so that four stores write it. */
class Literal {
  private readonly words: Int32Array;
  private readonly size: number;

  constructor(text: string) {
    const padded = Buffer.from(text.padEnd(16));
    this.words = Int32Array.from([0, 4, 8, 12], (at) => int32At(padded, at));
    this.size = text.length;
  }

  put(sink: ByteSink): void {
    const { view, length } = sink;
    const { words } = this;
    view.setInt32(length, words[0]!, true);
    view.setInt32(length + 4, words[1]!, true);
    view.setInt32(length + 8, words[2]!, true);
    view.setInt32(length + 12, words[3]!, true);
    sink.length = length + this.size;
  }
}

const OBJECT_ID = new Literal('{"$oid":"');
const DATE = new Literal('{"$date":');
const INT32 = new Literal('{"$numberInt":"');
const INT64 = new Literal('{"$numberLong":"');
const NUMBER = new Literal('{"$number');
const DOUBLE = new Literal('Double":"');
const DECIMAL = new Literal('Decimal":"');

const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) => Buffer.from(hexByte(byte)).readUInt16LE());

/**
 * Writes a well-framed value as canonical Extended JSON v2. Returns false, leaving partial text in the sink, if that
 * format cannot give the same bytes back.
 */
export function writeCanonical(sink: ByteSink, { type, bytes }: RawValue): boolean {
  return writeValue(sink, bytes, viewOf(bytes), type, 0, bytes.length, 0);
}

function writeValue(
  sink: ByteSink,
  source: Buffer,
  words: DataView,
  type: number,
  at: number,
  end: number,
  depth: number,
): boolean {
  if (type === BsonType.string) return source[end - 1] === 0 && writeString(sink, source, words, at + 4, end - 1);
  sink.reserve(SCALAR_ROOM);
  switch (type) {
    case BsonType.document:
    case BsonType.array:
      if (depth > MAX_STORED_DEPTH || source[end - 1] !== 0) return false;
      return writeElements(sink, source, words, type === BsonType.array, at + 4, end - 1, depth + 1);
    case BsonType.objectId:
      OBJECT_ID.put(sink);
      putObjectId(sink, source, at);
      return closeWrapper(sink);
    case BsonType.date:
    case BsonType.int64:
      if (type === BsonType.date) DATE.put(sink);
      INT64.put(sink);
      putInt64(sink, words.getInt32(at + 4, true), words.getInt32(at, true));
      closeWrapper(sink);
      if (type === BsonType.date) sink.byte(CLOSE_BRACE);
      return true;
    case BsonType.int32:
      INT32.put(sink);
      putInt32(sink, words.getInt32(at, true));
      return closeWrapper(sink);
    case BsonType.double:
      NUMBER.put(sink);
      DOUBLE.put(sink);
      return putDouble(sink, words, at) && closeWrapper(sink);
    case BsonType.decimal128:
      NUMBER.put(sink);
      DECIMAL.put(sink);
      return putDecimal(sink, source, at) && closeWrapper(sink);
    case BsonType.boolean:
      sink.text(source[at] === 0 ? 'false' : 'true');
      return source[at]! <= 1;
    case BsonType.null:
      sink.text('null');
      return true;
    default:
      return writeRareValue(sink, source, words, type, at, end);
  }
}

function writeElements(
  sink: ByteSink,
  source: Buffer,
  words: DataView,
  isArray: boolean,
  first: number,
  last: number,
  depth: number,
): boolean {
  sink.byte(isArray ? OPEN_BRACKET : OPEN_BRACE);
  for (let at = first, index = 0; at < last; index++) {
    const type = source[at++]!;
    const nameEnd = nextZero(source, at, last);
    const end = valueEnd(source, type, nameEnd + 1, last);
    if (end < 0) return false;
    if (index > 0) sink.byte(COMMA);
    if (isArray) {
      if (!spellsIndex(source, at, nameEnd, index)) return false;
    } else {
      if (source[at] === DOLLAR && isMisread(source.toString('latin1', at, nameEnd), type, end - nameEnd - 1)) {
        return false;
      }
      if (!writeString(sink, source, words, at, nameEnd)) return false;
      sink.byte(COLON);
    }
    if (!writeValue(sink, source, words, type, nameEnd + 1, end, depth)) return false;
    at = end;
  }
  sink.byte(isArray ? CLOSE_BRACKET : CLOSE_BRACE);
  return true;
}

/** Besides our own wrappers: other parsers take `$regex` for a legacy one, and the driver's throws on an empty `$ref`. */
function isMisread(name: string, type: number, valueSize: number): boolean {
  return isWrapperKey(name) || name === '$regex' || (name === '$ref' && type === BsonType.string && valueSize === 5);
}

function spellsIndex(source: Buffer, from: number, to: number, index: number): boolean {
  do {
    if (to === from || source[--to] !== ZERO + (index % 10)) return false;
    index = (index / 10) | 0;
  } while (index > 0);
  return to === from;
}

function putObjectId(sink: ByteSink, source: Buffer, at: number): void {
  const { view, length } = sink;
  for (let i = 0; i < 12; i++) view.setUint16(length + i * 2, HEX_PAIRS[source[at + i]!]!, true);
  sink.length = length + 24;
}

function closeWrapper(sink: ByteSink): true {
  sink.view.setUint16(sink.length, QUOTE | (CLOSE_BRACE << 8), true);
  sink.length += 2;
  return true;
}

/** The deprecated types are refused, since other parsers change them into their successors. */
function writeRareValue(
  sink: ByteSink,
  source: Buffer,
  words: DataView,
  type: number,
  at: number,
  end: number,
): boolean {
  switch (type) {
    case BsonType.binary: {
      const subtype = source[at + 4]!;
      if (subtype === BinarySubtype.old || (subtype === BinarySubtype.uuid && end - at - 5 !== 16)) return false;
      sink.text(`{"$binary":{"base64":"${source.toString('base64', at + 5, end)}","subType":"${hexByte(subtype)}"}}`);
      return true;
    }
    case BsonType.timestamp:
      sink.text(`{"$timestamp":{"t":${words.getUint32(at + 4, true)},"i":${words.getUint32(at, true)}}}`);
      return true;
    case BsonType.regex: {
      const patternEnd = nextZero(source, at, end);
      const options = source.toString('latin1', patternEnd + 1, end - 1);
      sink.text('{"$regularExpression":{"pattern":');
      if (!SORTED_REGEX_OPTIONS.test(options) || !writeString(sink, source, words, at, patternEnd)) return false;
      sink.text(`,"options":"${options}"}}`);
      return true;
    }
    case BsonType.code:
      sink.text('{"$code":');
      if (!writeValue(sink, source, words, BsonType.string, at, end, 0)) return false;
      sink.byte(CLOSE_BRACE);
      return true;
    case BsonType.minKey:
    case BsonType.maxKey:
      sink.text(type === BsonType.minKey ? '{"$minKey":1}' : '{"$maxKey":1}');
      return true;
    default:
      return false;
  }
}

function hexByte(byte: number): string {
  return byte.toString(16).padStart(2, '0');
}
