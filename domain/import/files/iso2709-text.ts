/* eslint-disable no-control-regex */
import { isAscii, isUtf8 } from 'node:buffer';
import type { MarcField } from '../records';
import { decodeAs, isDamagedUtf8, WARNINGS, WINDOWS_1252 } from './encodings';
import type { Warn } from './format';
import { mapValues, splitField } from './marc-record';
import { decodeMarc8, looksLikeMarc8, MARC8_ESCAPE, resolveReferences } from './marc8';

export const DELIMITER = '\x1f';

const HIGH_BYTE = /[\x80-\xff]/;
const NOT_PLAIN_MARC8 = /[\x1b\x80-\xff]|&#x/;
/** Bytes that extended Latin leaves unused, or a mark with no letter after it. */
const NOT_ANSEL = /[\x80-\x87\x8a-\x8c\x8f-\xa0\xaf\xbb\xbe\xbf\xc9-\xdf\xfc\xfd\xff]|[\xe0-\xfe][\0-@]/;

type Encoding = 'ascii' | 'utf8' | 'marc8' | typeof WINDOWS_1252;

/** Settles the encoding of a record, and returns what reads the field between two of its offsets. */
export function fieldReader(
  raw: Buffer,
  text: string,
  warn: Warn,
): (tag: string, start: number, end: number) => MarcField {
  const encoding = encodingOf(raw, text, warn);
  return (tag, start, end) => {
    let body = text.slice(start, end);
    if (encoding === 'utf8' && HIGH_BYTE.test(body)) body = raw.toString('utf8', start, end);
    if (encoding === WINDOWS_1252) body = decodeAs(encoding, raw.subarray(start, end));
    const field = splitField(tag, body, DELIMITER, warn);
    if (encoding !== 'marc8' || !NOT_PLAIN_MARC8.test(body)) return field;
    return mapValues(field, (value) => {
      const decoded = decodeMarc8(Buffer.from(value, 'latin1'));
      if (decoded.includes('\ufffd'))
        warn(`Field ${tag} has bytes that are not MARC-8, which were replaced by \ufffd.`);
      return resolveReferences(decoded);
    });
  };
}

/** Leader/09 can be wrong either way, so the bytes decide where they can. */
function encodingOf(raw: Buffer, text: string, warn: Warn): Encoding {
  const labelledUtf8 = text[9] === 'a';
  if (isAscii(raw)) {
    if (!labelledUtf8) return text.includes('\x1b') || text.includes('&#x') ? 'marc8' : 'ascii';
    if (!text.includes('\x1b') || !MARC8_ESCAPE.test(text)) return 'ascii';
  } else {
    const valid = isUtf8(raw);
    if (valid || (!MARC8_ESCAPE.test(text) && isDamagedUtf8(raw))) {
      if (!labelledUtf8) warn('Leader/09 says MARC-8, but the record is UTF-8, and was read as such.');
      if (!valid) warn(WARNINGS.damagedUtf8);
      return 'utf8';
    }
    if (!labelledUtf8) return 'marc8';
    if (!looksLikeMarc8(text) && NOT_ANSEL.test(text)) {
      warn(WARNINGS.windows1252);
      return WINDOWS_1252;
    }
  }
  warn('Leader/09 says UTF-8, but the record is MARC-8, and was read as such.');
  return 'marc8';
}
