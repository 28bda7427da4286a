import { isUtf8 } from 'node:buffer';
import { BACKSLASH, QUOTE } from './ascii';
import type { ByteSink } from './byte-sink';

const HIGH_BITS = 0x80808080 | 0;
const ESCAPES = Array.from({ length: BACKSLASH + 1 }, (_, code) =>
  JSON.stringify(String.fromCharCode(code)).slice(1, -1),
);

/** Tests four bytes at once: subtraction sets the high bit of a byte that is a control, a quote or a backslash. */
export function hasSpecialByte(word: number): boolean {
  const borrows = (word - 0x20202020) | ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101);
  return (borrows & ~word & HIGH_BITS) !== 0;
}

export function isSpecialByte(byte: number): boolean {
  return byte < 0x20 || byte === QUOTE || byte === BACKSLASH;
}

/** Writes a range of `source` as a JSON string, escaped as `JSON.stringify` would. Returns false unless it is UTF-8. */
export function writeString(sink: ByteSink, source: Buffer, words: DataView, from: number, to: number): boolean {
  sink.reserve(to - from + 2);
  let { bytes, view, length } = sink;
  let seen = 0;
  bytes[length++] = QUOTE;
  for (let at = from; at < to;) {
    if (at + 4 <= to) {
      const word = words.getInt32(at, true);
      if (!hasSpecialByte(word)) {
        view.setInt32(length, word, true);
        seen |= word;
        length += 4;
        at += 4;
        continue;
      }
    }
    const byte = source[at++]!;
    if (isSpecialByte(byte)) {
      sink.length = length;
      sink.text(ESCAPES[byte]!);
      sink.reserve(to - at + 1);
      ({ bytes, view, length } = sink);
    } else {
      bytes[length++] = byte;
      seen |= byte;
    }
  }
  bytes[length++] = QUOTE;
  sink.length = length;
  return (seen & HIGH_BITS) === 0 || isUtf8(source.subarray(from, to));
}
