import { isUtf8 } from 'node:buffer';
import { type IncomingRecord, isDataField, type MarcField } from '../records';
import { decodeText, isDamagedUtf8 } from './encodings';
import { fileErrors } from './errors';
import { type Format, matchFrom, type Piece, skipBlanks, type Warn, type Window } from './format';
import { checkedRecord, incomingMarc, mapValues, splitField, unicodeLeader } from './marc-record';
import { looksLikeMarc8, resolveReferences } from './marc8';
import { resolveMnemonics } from './mnemonics';

const NEXT_LEADER = /[\r\n](?:\xef\xbb\xbf)?[ \t]{0,20}=(?:LDR|000)\s/g;
const FIELD_LINE = /^[ \t]*=(\S{3})(?: {1,2}|\t|$)(.*)$/s;
/** A line that was meant to be a field, and is not the rest of the line above. */
const BROKEN_LINE = /^\s*(?:=\S|\d{3} {2}\S\S\$|00\d {2})/;
// eslint-disable-next-line no-control-regex
const PADDING = /[\r\n\0\x1a]/;

interface Line {
  tag: string;
  body: string;
  /** Whether a blank line comes before it. */
  afterGap: boolean;
}

export const MRK: Format = {
  name: 'mrk',
  positions: 'line',
  recordStart: NEXT_LEADER,
  cut,
  join: (records) => Buffer.from(records.map(withBlankLine).join(''), 'latin1'),
};

function cut({ text, last }: Window, start: number): Piece | undefined {
  const content = skipBlanks(text, start);
  if (content > start) return { end: content };
  let end = matchFrom(NEXT_LEADER, text, start)?.index ?? (last ? text.length : undefined);
  if (end === undefined) return undefined;
  while (PADDING.test(text.charAt(end - 1))) end--;
  return { end, read };
}

function withBlankLine(raw: Buffer): string {
  return raw.toString('latin1') + (raw.includes('\r\n') ? '\r\n\r\n' : '\n\n');
}

function read(raw: Buffer, warn: Warn): IncomingRecord {
  const isMarc8 = !isUtf8(raw) && !isDamagedUtf8(raw) && looksLikeMarc8(raw.toString('latin1'));
  if (isMarc8) warn('The record is not UTF-8, and was read as MARC-8. Check its accented letters.');
  const [first, ...lines] = linesOf(isMarc8 ? raw.toString('latin1') : decodeText(raw, warn), warn);
  if (first?.tag !== 'LDR' && first?.tag !== '000') throw fileErrors.badMrk({ reason: 'it does not start with =LDR' });
  if (
    lines.some(
      ({ tag, afterGap }, i) => tag === 'LDR' || (afterGap && tag < '010' && (lines[i - 1]?.tag ?? '') >= '010'),
    )
  ) {
    throw fileErrors.badMrk({ reason: 'it runs into another record, which has no =LDR line' });
  }
  const resolve = (value: string): string => {
    const text = resolveMnemonics(value, isMarc8, warn);
    return first.body[9] === 'a' ? text : resolveReferences(text);
  };
  const fields = lines.map(({ tag, body }) => mapValues(fieldOf(tag, body, warn), resolve));
  const record = checkedRecord(first.body.replaceAll('\\', ' '), fields, warn);
  return incomingMarc({ ...record, leader: unicodeLeader(record.leader) }, warn);
}

/** A backslash is a blank in control fields and indicators, and itself in a subfield. */
function fieldOf(tag: string, body: string, warn: Warn): MarcField {
  const field = tag.startsWith('00') ? { tag, value: body } : splitField(tag, body, '$', warn);
  return isDataField(field) ? field : { tag, value: body.replaceAll('\\', ' ') };
}

function linesOf(text: string, warn: Warn): Line[] {
  const lines: Line[] = [];
  let afterGap = false;
  for (const line of text.split(/\r\n?|\n/)) {
    const [, tag, body = ''] = FIELD_LINE.exec(line) ?? [];
    const above = lines.at(-1);
    const blank = line.trim() === '';
    if (tag) {
      lines.push({ tag, body, afterGap });
    } else if (!blank) {
      if (!above || afterGap || BROKEN_LINE.test(line)) {
        throw fileErrors.badMrk({
          reason: `the line "${line.slice(0, 60)}" does not start with =, a tag and two spaces`,
        });
      }
      warn(`Field ${above.tag} goes on over several lines, which were joined.`);
      above.body += ` ${line.trim()}`;
    }
    afterGap = blank;
  }
  return lines;
}
