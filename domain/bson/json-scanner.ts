import { isUtf8 } from 'node:buffer';
import { TidemarkError } from '../errors';
import { BACKSLASH, QUOTE } from './ascii';
import { type ByteSink, viewOf } from './byte-sink';
import { hasSpecialByte, isSpecialByte } from './string-text';

export const END_OF_TEXT = -1;

const LONE_SURROGATE = /\p{Surrogate}/u;
const UNICODE_ESCAPE =
  /^\\u(?:([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})|(?![dD][89a-fA-F])([\da-fA-F]{4}))/;
const SHORT_ESCAPES = new Map([...'"\\/bfnrt'].map((letter, i) => [letter.charCodeAt(0), '"\\/\b\f\n\r\t'[i]!]));
const WORD_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => Number(/[\w.+-]/.test(String.fromCharCode(byte))));

export function badJson(problem: string, at: number, cause?: unknown): TidemarkError {
  return new TidemarkError('BAD_INPUT', `Bad JSON at byte ${at}: ${problem}.`, cause ? { cause } : undefined);
}

/** A cursor over JSON tokens. Its errors never quote the text, which may be confidential. */
export class JsonScanner {
  readonly source: Buffer;
  at = 0;
  private readonly words: DataView;

  constructor(json: Buffer | string) {
    this.source = wellFormed(json);
    this.words = viewOf(this.source);
  }

  /** Skips whitespace and returns the next byte without consuming it. */
  peek(): number {
    for (const { source } = this; this.at < source.length; this.at++) {
      const byte = source[this.at]!;
      if (byte > 0x20 || (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09)) return byte;
    }
    return END_OF_TEXT;
  }

  accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  expect(byte: number, description: string): void {
    if (!this.accept(byte)) throw this.unexpected(description);
  }

  unexpected(description: string): TidemarkError {
    return badJson(`expected ${description}${this.peek() === END_OF_TEXT ? ', but the text ends' : ''}`, this.at);
  }

  /** Consumes the bytes if they come next, with no whitespace among them. */
  acceptExactly(expected: Buffer): boolean {
    const { source, at } = this;
    if (at + expected.length > source.length) return false;
    for (let i = 0; i < expected.length; i++) if (source[at + i] !== expected[i]) return false;
    this.at += expected.length;
    return true;
  }

  /** Consumes a run of the characters that numbers and keywords are made of. */
  word(): string {
    const { source, at: start } = this;
    while (this.at < source.length && WORD_BYTES[source[this.at]!] === 1) this.at++;
    return source.toString('latin1', start, this.at);
  }

  /** Having passed an opening quote, appends the unescaped string. Returns whether it held an escape. */
  copyString(sink: ByteSink): boolean {
    for (let escaped = false; ; escaped = true) {
      this.copyPlainRun(sink);
      const byte = this.source[this.at];
      if (byte === QUOTE) {
        this.at++;
        return escaped;
      }
      if (byte === undefined) throw this.unexpected('a closing quote');
      if (byte !== BACKSLASH) throw badJson('a control character in a string must be escaped', this.at);
      sink.text(this.escape());
    }
  }

  private copyPlainRun(sink: ByteSink): void {
    const { source, words } = this;
    let { at } = this;
    for (; at + 4 <= source.length; at += 4) {
      const word = words.getInt32(at, true);
      if (hasSpecialByte(word)) break;
      sink.int32(word);
    }
    while (at < source.length && !isSpecialByte(source[at]!)) sink.byte(source[at++]!);
    this.at = at;
  }

  private escape(): string {
    const short = SHORT_ESCAPES.get(this.source[this.at + 1] ?? END_OF_TEXT);
    if (short !== undefined) {
      this.at += 2;
      return short;
    }
    const match = UNICODE_ESCAPE.exec(this.source.toString('latin1', this.at, this.at + 12));
    if (!match) throw badJson('an escape is malformed, or is half of a surrogate pair', this.at);
    this.at += match[0].length;
    const units = match.slice(1).filter(Boolean);
    return String.fromCharCode(...units.map((hex) => parseInt(hex, 16)));
  }
}

function wellFormed(json: Buffer | string): Buffer {
  if (typeof json !== 'string') {
    if (!isUtf8(json)) throw badJson('the text is not UTF-8', firstInvalidByte(json));
    return json;
  }
  const lone = json.search(LONE_SURROGATE);
  if (lone >= 0) throw badJson('the text holds half of a surrogate pair', Buffer.byteLength(json.slice(0, lone)));
  return Buffer.from(json);
}

function firstInvalidByte(bytes: Buffer): number {
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at]!;
    const size = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (lead >= 0x80 && !isUtf8(bytes.subarray(at, at + size))) return at;
    at += size;
  }
  return bytes.length;
}
