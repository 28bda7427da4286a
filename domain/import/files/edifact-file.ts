import type { Segment } from '../records';
import {
  DEFAULT_SEPARATORS,
  endOfSegment,
  incomingInvoice,
  segmentsOf,
  type Separators,
  separatorsOf,
} from './edifact';
import { decodeText, WINDOWS_1252 } from './encodings';
import { fileErrors } from './errors';
import { type Format, type Piece, skipBlanks, type Window } from './format';

const ADVICE_LENGTH = 9;
const MAX_HEADER_LENGTH = 2000;
/** The segments that only stand before or between messages. */
const OUTER_TAG = /^UN[ABEGHZ]$/;
const CHARACTER_SETS = new Map([
  ['UNOC', WINDOWS_1252],
  ['UNOD', 'iso-8859-2'],
  ['UNOE', 'iso-8859-5'],
  ['UNOF', 'iso-8859-7'],
]);

/** The UNA and the UNB are as they came, one character for each byte, or empty. */
interface Interchange {
  advice: string;
  header: string;
  separators: Separators;
}

const BARE: Interchange = { advice: '', header: '', separators: DEFAULT_SEPARATORS };

/** One record for each message, in any number of interchanges. */
export class EdifactFormat implements Format {
  readonly name = 'EDIFACT';
  readonly positions = 'line';
  readonly recordStart = /(?<![A-Za-z0-9 ])UN[ABHZ][^A-Za-z0-9 ]/g;
  private interchange = BARE;
  private open = false;
  private readonly origins = new WeakMap<Buffer, Interchange>();

  cut(window: Window, start: number): Piece | undefined {
    const { text } = window;
    const content = skipBlanks(text, start);
    if (content > start) return { end: content };
    const tag = tagAt(text, start);
    if (tag === 'UNA' && start + ADVICE_LENGTH <= text.length) {
      const advice = text.slice(start, start + ADVICE_LENGTH);
      this.interchange = { advice, header: '', separators: separatorsOf(advice) };
      return { end: start + ADVICE_LENGTH };
    }
    // A second interchange without a UNA is back to the usual separators.
    if (this.interchange.header && text.startsWith('UNB+', start)) this.interchange = BARE;
    const end = endOfSegment(text, start, this.interchange.separators);
    if (end < 0 || tag === 'UNA') return this.cutOff(window);
    if (tag === 'UNH' || !OUTER_TAG.test(tag) || end - start > MAX_HEADER_LENGTH)
      return this.cutMessage(window, end, tag);
    if (tag === 'UNB') this.interchange = { ...this.interchange, header: text.slice(start, end) };
    if (tag === 'UNB' || tag === 'UNZ') this.open = tag === 'UNB';
    return { end };
  }

  missingEnd(): string | undefined {
    return this.open ? 'UNZ segment' : undefined;
  }

  /** Puts the messages back under their own UNA and UNB, with a UNZ that counts them. */
  join(records: Buffer[]): Buffer {
    const origins = records.map((raw) => this.origins.get(raw) ?? this.interchange);
    let [file, count] = ['', 0];
    for (const [i, raw] of records.entries()) {
      const origin = origins[i] as Interchange;
      if (count++ === 0) file += `${origin.advice}${origin.header}\n`;
      file += `${raw.toString('latin1')}\n`;
      if (origins[i + 1] === origin) continue;
      file += trailerOf(origin, count);
      count = 0;
    }
    return Buffer.from(file, 'latin1');
  }

  /** Also takes segments that are in no message, as far as a message would go. */
  private cutMessage(window: Window, afterFirst: number, firstTag: string): Piece | undefined {
    const { text } = window;
    const { separators } = this.interchange;
    let [end, tag] = [afterFirst, firstTag];
    while (tag !== 'UNT') {
      const next = skipBlanks(text, end);
      tag = tagAt(text, next);
      if (OUTER_TAG.test(tag)) break;
      end = endOfSegment(text, next, separators);
      if (end < 0) return this.cutOff(window);
    }
    return this.message(end, firstTag === 'UNH', tag === 'UNT');
  }

  private message(end: number, begun: boolean, ended: boolean): Piece {
    const origin = this.interchange;
    return {
      end,
      read: (raw, warn) => {
        this.origins.set(raw, origin);
        if (!begun) throw fileErrors.badEdifact({ reason: 'there are segments here without a UNH before them' });
        if (!ended) throw fileErrors.cutOff({ end: 'UNT segment' });
        const declared = CHARACTER_SETS.get(origin.header.slice(4, 8));
        const read = (bytes: Buffer): Segment[] => segmentsOf(decodeText(bytes, warn, declared), origin.separators);
        return incomingInvoice(read(Buffer.from(origin.header, 'latin1')), read(raw), warn);
      },
    };
  }

  private cutOff({ text, last }: Window): Piece | undefined {
    if (!last) return undefined;
    this.open = false;
    return this.message(text.length, true, false);
  }
}

/** A line break may fall inside the tag. */
function tagAt(text: string, start: number): string {
  return text
    .slice(start, start + 5)
    .replace(/[\r\n]/g, '')
    .slice(0, 3);
}

function trailerOf({ header, separators }: Interchange, count: number): string {
  if (!header) return '';
  const { component, element, release, segment } = separators;
  const reference = [...(segmentsOf(header, separators)[0]?.elements[4]?.[0] ?? '')]
    .map((character) => ([component, element, release, segment].includes(character) ? release + character : character))
    .join('');
  return `${['UNZ', count, reference].join(element)}${segment}\n`;
}
