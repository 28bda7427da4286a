/* eslint-disable no-control-regex */
import { type Format, type Piece, skipBlanks, type Window } from './format';
import { numberAt, readIso2709, RECORD_END } from './iso2709';

/** A MARC 21 leader and its first directory entry. */
const LEADER = /\d{5}[a-z ][a-z][ -~]{3}22\d{5}[ -~]{3}45[ -~]{2}\d{12}/;

export function looksLikeIso2709(text: string): boolean {
  if (text.search(LEADER) === 0 || /^\d{5}[^\r\n]{19}(?:[ -~]{3}\d{9})+\x1e/.test(text)) return true;
  return text.includes(`\x1e${RECORD_END}`) && LEADER.test(text);
}

/** The terminator decides, because lengths are often wrong. A record that lacks it ends at the next leader. */
function cut({ text, last }: Window, start: number): Piece | undefined {
  const content = text[start] === RECORD_END ? start + 1 : skipBlanks(text, start);
  if (content > start) return { end: content };
  const terminated = text.indexOf(RECORD_END, start) + 1;
  let end = terminated || text.length;
  if (!terminated || numberAt(text, start, 5) !== end - start) {
    const next = text.slice(start + 1, end).search(LEADER);
    if (next >= 0) end = start + 1 + next;
    else if (!terminated && !last) return undefined;
  }
  return { end, read: (raw, warn) => readIso2709(raw, text.slice(start, end), warn) };
}

export const ISO_2709: Format = {
  name: 'ISO 2709',
  positions: 'byte',
  recordStart: new RegExp(`${RECORD_END}|${LEADER.source}`, 'g'),
  cut,
  join: (records) =>
    Buffer.concat(
      records.flatMap((raw, i) =>
        raw.at(-1) === 0x1d || i === records.length - 1 ? [raw] : [raw, Buffer.from(RECORD_END)],
      ),
    ),
};
