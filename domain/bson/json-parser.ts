import { CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, DOLLAR, OPEN_BRACE, OPEN_BRACKET, QUOTE } from './ascii';
import { ByteSink } from './byte-sink';
import { badJson, END_OF_TEXT, JsonScanner } from './json-scanner';
import { BsonType, MAX_STORED_DEPTH, type RawValue } from './layout';
import { readDouble, readInt32, readInt64, type TextReader } from './text-wrappers';
import { isWrapperKey, TEXT_WRAPPERS, unwrap } from './wrappers';

/** Leaves room for an envelope around the deepest stored document, and for the wrappers inside it. */
const MAX_DEPTH = MAX_STORED_DEPTH + 56;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

const readDateMs: TextReader = (sink, text) => readInt64(sink, text) && BsonType.date;

/** Wrappers as `JsonWriter` spells them. Any other spelling takes the slower way, through `unwrap`. */
const SHORTCUTS = [
  { open: '{"$date":{"$numberLong":"', close: '"}}', read: readDateMs },
  ...[...TEXT_WRAPPERS].map(([name, read]) => ({ open: `{"${name}":"`, close: '"}', read })),
].map(({ open, close, read }) => ({ open: Buffer.from(open), close: Buffer.from(close), read }));

/** Turns a JSON object into BSON of any size, keeping key order and duplicates. Throws BAD_INPUT with a position. */
export function jsonToBson(json: Buffer | string): Buffer {
  const { type, bytes } = new JsonParser(json).parse();
  if (type !== BsonType.document) throw badJson('expected an object that is not a type wrapper', 0);
  return bytes;
}

/** A number with a fraction or an exponent is a Double, as is -0. Others take the smallest type that holds them. */
export function valueFromJson(json: string): RawValue {
  return new JsonParser(json).parse();
}

class JsonParser {
  private readonly scanner: JsonScanner;
  private readonly sink: ByteSink;

  constructor(json: Buffer | string) {
    this.scanner = new JsonScanner(json);
    this.sink = new ByteSink(this.scanner.source.length + 32);
  }

  parse(): RawValue {
    const type = this.value(0);
    if (this.scanner.peek() !== END_OF_TEXT) throw this.scanner.unexpected('the end of the text');
    return { type, bytes: this.sink.since(0) };
  }

  /** Appends the bytes of the next value and returns its type. */
  private value(depth: number): number {
    const next = this.scanner.peek();
    if (next === QUOTE) return this.string();
    if (next !== OPEN_BRACE && next !== OPEN_BRACKET) return this.keywordOrNumber();
    if (depth >= MAX_DEPTH) throw badJson(`nesting is deeper than ${MAX_DEPTH} levels`, this.scanner.at);
    return next === OPEN_BRACKET ? this.array(depth + 1) : (this.shortcut() ?? this.object(depth + 1));
  }

  private string(): number {
    const { scanner, sink } = this;
    const start = this.open();
    scanner.copyString(sink);
    sink.byte(0);
    sink.view.setInt32(start, sink.length - start - 4, true);
    return BsonType.string;
  }

  private keywordOrNumber(): number {
    const { scanner, sink } = this;
    const { at } = scanner;
    const word = scanner.word();
    if (word === 'null') return BsonType.null;
    if (word === 'true' || word === 'false') {
      sink.byte(word === 'true' ? 1 : 0);
      return BsonType.boolean;
    }
    if (!NUMBER.test(word)) {
      scanner.at = at;
      throw scanner.unexpected('a value');
    }
    const integer = word === '-0' ? undefined : (readInt32(sink, word) ?? readInt64(sink, word));
    const type = integer ?? readDouble(sink, word);
    if (type === undefined) throw badJson('a number is too large for a Double', at);
    return type;
  }

  private shortcut(): number | undefined {
    const { scanner, sink } = this;
    const { at } = scanner;
    if (scanner.source[at + 2] !== DOLLAR) return undefined;
    for (const { open, close, read } of SHORTCUTS) {
      if (!scanner.acceptExactly(open)) continue;
      const text = scanner.word();
      const type = scanner.acceptExactly(close) ? read(sink, text) : undefined;
      if (type === undefined) scanner.at = at;
      return type;
    }
    return undefined;
  }

  private array(depth: number): number {
    const { scanner, sink } = this;
    const start = this.open();
    if (!scanner.accept(CLOSE_BRACKET)) {
      let index = 0;
      do {
        const typeAt = sink.length;
        sink.byte(0);
        sink.text(String(index++));
        this.elementValue(typeAt, depth);
      } while (scanner.accept(COMMA));
      scanner.expect(CLOSE_BRACKET, '"," or "]"');
    }
    this.close(start);
    return BsonType.array;
  }

  private object(depth: number): number {
    const { scanner, sink } = this;
    const { at } = scanner;
    const start = this.open();
    let wrapperKey: string | undefined;
    if (!scanner.accept(CLOSE_BRACE)) {
      do {
        const typeAt = sink.length;
        sink.byte(0);
        wrapperKey = this.key() ?? wrapperKey;
        scanner.expect(COLON, '":"');
        this.elementValue(typeAt, depth);
      } while (scanner.accept(COMMA));
      scanner.expect(CLOSE_BRACE, '"," or "}"');
    }
    this.close(start);
    return wrapperKey === undefined ? BsonType.document : this.replaceWrapper(start, wrapperKey, at);
  }

  /** Appends the next key, and returns it if it is that of a type wrapper. */
  private key(): string | undefined {
    const { scanner, sink } = this;
    scanner.expect(QUOTE, 'a key in double quotes');
    const at = scanner.at - 1;
    const start = sink.length;
    const escaped = scanner.copyString(sink);
    if (escaped && sink.since(start).includes(0)) throw badJson('a key must not contain a zero byte', at);
    if (sink.length === start || sink.bytes[start] !== DOLLAR) return undefined;
    const name = sink.bytes.toString('latin1', start, sink.length);
    return isWrapperKey(name) ? name : undefined;
  }

  private elementValue(typeAt: number, depth: number): void {
    this.sink.byte(0);
    // Kept apart from the assignment, because parsing the value may replace `sink.bytes`.
    const type = this.value(depth);
    this.sink.bytes[typeAt] = type;
  }

  private replaceWrapper(start: number, key: string, at: number): number {
    const wrapper = { type: BsonType.document, bytes: Buffer.from(this.sink.since(start)) };
    this.sink.length = start;
    let cause: unknown;
    try {
      const type = unwrap(this.sink, wrapper);
      if (type !== undefined) return type;
    } catch (error) {
      // The body may have come from a `$bson`, whose contents nothing has checked.
      cause = error;
    }
    throw badJson(`the ${key} wrapper has a wrong value or other keys beside it`, at, cause);
  }

  /** Passes the opening character and leaves room for a length, whose place it returns. */
  private open(): number {
    this.scanner.at++;
    this.sink.int32(0);
    return this.sink.length - 4;
  }

  private close(start: number): void {
    this.sink.byte(0);
    this.sink.view.setInt32(start, this.sink.length - start, true);
  }
}
