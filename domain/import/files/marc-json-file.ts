import { messageOf } from '../../errors';
import type { IncomingRecord } from '../records';
import { decodeText } from './encodings';
import { fileErrors } from './errors';
import { badPiece, type Format, matchFrom, type Piece, skipBlanks, type Warn, type Window } from './format';
import { fromMarcJson } from './marc-json';
import { incomingMarc } from './marc-record';

const MAX_DEPTH = 32;
const RECORD_START = /\{\s{0,200}"(?:leader|fields)"\s{0,20}:/g;
const STARTS_RECORD = new RegExp(RECORD_START.source, 'y');
const SCALAR = /(?:null|true|false|[\d.-]+|"[^"\n{]*")(?=\s*[,\]])/y;
const [QUOTE, BACKSLASH, LINE_FEED] = [0x22, 0x5c, 0x0a];

/** Reads one object, an array of them, or one on each line. */
export class JsonFormat implements Format {
  readonly name = 'MARC-in-JSON';
  readonly positions = 'line';
  readonly recordStart = RECORD_START;
  private inArray = false;
  private hadArray = false;

  cut(window: Window, start: number): Piece | undefined {
    const { text } = window;
    const content = skipBlanks(text, start);
    if (content > start) return { end: content };
    const first = text.charAt(start);
    if (first === '{') return this.cutObject(window, start);
    if (!'[],'.includes(first)) {
      const error = fileErrors.badJson({ reason: 'there is something other than a record here' });
      const end = matchFrom(SCALAR, text, start) ? SCALAR.lastIndex : matchFrom(RECORD_START, text, start)?.index;
      return end === undefined ? this.rest(window, badPiece(text.length, error)) : badPiece(end, error);
    }
    if (first !== ',') this.inArray = first === '[';
    this.hadArray ||= this.inArray;
    return { end: start + 1 };
  }

  missingEnd(): string | undefined {
    return this.inArray ? 'bracket' : undefined;
  }

  join(records: Buffer[]): Buffer {
    const texts = records.map((raw) => raw.toString('latin1'));
    const file =
      this.hadArray || texts.length === 0 || (texts.length > 1 && texts.some((text) => text.includes('\n')))
        ? `[\n${texts.join(',\n')}\n]\n`
        : `${texts.join('\n')}\n`;
    return Buffer.from(file, 'latin1');
  }

  /** An object whose brackets do not close ends where the next record starts. */
  private cutObject(window: Window, start: number): Piece | undefined {
    const { text, bytes } = window;
    let [depth, deepest] = [0, 0];
    for (let at = start; at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        at = endOfString(bytes, at);
      } else if (byte === 0x7b || byte === 0x5b) {
        if (at > start && matchFrom(STARTS_RECORD, text, at)) return { end: at, read };
        deepest = Math.max(deepest, ++depth);
      } else if ((byte === 0x7d || byte === 0x5d) && --depth === 0) {
        if (deepest <= MAX_DEPTH) return { end: at + 1, read };
        return badPiece(at + 1, fileErrors.tooLarge({ limit: `${MAX_DEPTH} levels of nesting` }));
      }
    }
    return this.rest(window, badPiece(text.length, fileErrors.cutOff({ end: 'closing brace' })));
  }

  /** One problem is enough for a damaged end. */
  private rest({ last }: Window, piece: Piece): Piece | undefined {
    if (!last) return undefined;
    this.inArray = false;
    return piece;
  }
}

/** No string goes over a line break, so a lost quote spoils one line only. */
function endOfString(bytes: Buffer, opening: number): number {
  let at = opening + 1;
  while (at < bytes.length && bytes[at] !== QUOTE && bytes[at] !== LINE_FEED) {
    at += bytes[at] === BACKSLASH && bytes[at + 1] !== LINE_FEED ? 2 : 1;
  }
  return at;
}

function read(raw: Buffer, warn: Warn): IncomingRecord {
  return incomingMarc(fromMarcJson(parse(decodeText(raw, warn)), warn), warn);
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw fileErrors.badJson({ reason: messageOf(error) });
  }
}
