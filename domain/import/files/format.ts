import type { ImportError } from '../problems';
import type { IncomingRecord } from '../records';

/** The part of the file that is in memory. */
export interface Window {
  /** One character for each byte, so that offsets are the same in both. */
  text: string;
  bytes: Buffer;
  /** Whether the file ends here. */
  last: boolean;
}

export type Warn = (warning: string) => void;

/** A stretch of a window. Without `read`, it is what lies between records. */
export interface Piece {
  end: number;
  /** Throws an ImportError for a bad record. */
  read?: (raw: Buffer, warn: Warn) => IncomingRecord;
}

/** Finds the records of one file, and reads each apart from the others, so that damage does not spread. */
export interface Format {
  readonly name: string;
  readonly positions: 'byte' | 'line';
  /** A global pattern for where to go on after a record that is too large. */
  readonly recordStart: RegExp;
  /** The piece that begins at `start`, or nothing if it takes more of the file to tell. The last window always tells. */
  cut(window: Window, start: number): Piece | undefined;
  /** What the end of the file lacks. */
  missingEnd?(): string | undefined;
  join(records: Buffer[]): Buffer;
}

/** Runs a global or sticky pattern from an offset. */
export function matchFrom(pattern: RegExp, text: string, from: number): RegExpExecArray | null {
  pattern.lastIndex = from;
  return pattern.exec(text);
}

// Joined files leave byte-order marks between records, and old transfers leave padding and a Control-Z.
// eslint-disable-next-line no-control-regex
const CONTENT = /[^ \t\r\n\0\x1a\xef\xbb\xbf]/g;

export function skipBlanks(text: string, from: number): number {
  return matchFrom(CONTENT, text, from)?.index ?? text.length;
}

export function badPiece(end: number, error: ImportError): Piece {
  return {
    end,
    read: () => {
      throw error;
    },
  };
}
