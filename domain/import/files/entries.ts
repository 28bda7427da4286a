import { ImportError, type Problem } from '../problems';
import type { IncomingRecord } from '../records';
import type { Block } from './blocks';
import { fileErrors } from './errors';
import { type Format, matchFrom, type Piece, type Window } from './format';
import { Positions } from './positions';

export type Entry = {
  /** Such as "byte 1234" or "line 7". */
  position: string;
  /** The record as it came. Empty for one that is too large, and for a missing end of the file. */
  raw(): Buffer;
  warnings: string[];
} & ({ record: IncomingRecord } | { problem: Problem });

const MAX_RECORD_BYTES = 4 * 1024 * 1024;
const MAX_WARNINGS = 20;
const MAX_WARNING_LENGTH = 300;
/** Enough to hold the start of a record that straddles two blocks. */
const OVERLAP = 256;
const NOTHING: Buffer = Buffer.alloc(0);

/** Turns the blocks of a file into entries, keeping only the unfinished record from one block to the next. */
export class EntryCutter {
  private readonly positions: Positions;
  private rest = NOTHING;
  private skipping = false;

  constructor(private readonly format: Format) {
    this.positions = new Positions(format.positions);
  }

  *entriesOf({ bytes: more, last, damage }: Block): Generator<Entry> {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, more]) : more;
    const window = { bytes, text: bytes.toString('latin1'), last: last && !damage };
    let at = this.skipping ? this.skip(window, 0) : 0;
    while (at < bytes.length && !this.skipping) {
      const piece = this.format.cut(window, at);
      if ((piece?.end ?? bytes.length) - at > MAX_RECORD_BYTES) {
        yield this.failure(fileErrors.tooLarge({ limit: '4 MiB' }));
        at = piece ? this.pass(window, at, piece.end) : this.skip(window, at, at + MAX_RECORD_BYTES - OVERLAP);
      } else if (piece) {
        if (piece.read) yield this.read(bytes.subarray(at, piece.end), piece.read);
        at = this.pass(window, at, piece.end);
      } else {
        break;
      }
    }
    this.rest = bytes.subarray(at);
    const closing = last && !this.skipping ? this.format.missingEnd?.() : undefined;
    if (damage) yield this.failure(damage, this.skipping ? NOTHING : this.rest);
    else if (closing) yield this.failure(fileErrors.unfinished({ closing }));
  }

  private pass({ text }: Window, start: number, end: number): number {
    this.positions.pass(text, start, end);
    return end;
  }

  private skip(window: Window, start: number, searchFrom = start): number {
    const next = matchFrom(this.format.recordStart, window.text, searchFrom);
    this.skipping = !next;
    return this.pass(window, start, next?.index ?? Math.max(start, window.text.length - OVERLAP));
  }

  private read(raw: Buffer, read: Required<Piece>['read']): Entry {
    const warnings: string[] = [];
    const warn = (whole: string): void => {
      const warning = whole.slice(0, MAX_WARNING_LENGTH);
      if (warnings.length > MAX_WARNINGS || warnings.includes(warning)) return;
      warnings.push(warnings.length < MAX_WARNINGS ? warning : 'There are more warnings than these.');
    };
    try {
      const record = read(raw, warn);
      return { position: this.positions.here(), raw: () => raw, warnings, record };
    } catch (error) {
      if (error instanceof ImportError) return this.failure(error, raw);
      throw error;
    }
  }

  private failure({ problem }: ImportError, raw = NOTHING): Entry {
    return { position: this.positions.here(), raw: () => raw, warnings: [], problem };
  }
}
