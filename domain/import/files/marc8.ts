/* eslint-disable no-control-regex */
import { MARC8_TABLE } from './marc8-table';

/** Added to a code point, lets text that is Unicode already stand among MARC-8 bytes. */
export const LITERAL = 0x100;
export const MARC8_ESCAPE = /\x1b(?:[(,)-][BEN2-4QS!]|\$[(,)-]?1|[gbp].{1,20}\x1bs)/;

const ESCAPE = 0x1b;
const SEQUENCE = /^(?:[gbps]|\$?[(,)-]!?.|\$.)/;
const COMBINING = 0x1000000;
const UNKNOWN = 0xfffd;
const [ASCII, ANSEL, EAST_ASIAN] = ['B', 'E', '1'];

/** A mark before a letter that often takes it. In Windows-1252 these are pairs of letters that are seldom seen. */
const TYPICAL_PAIR = /[\xe1-\xe3\xe5][aeiouAEIOU]|\xe8[aouAOU]|\xe4[ao]|\xf0[cC]|\xe9[CSZ]|\xeb.\xec|\xf2[hH]/;

/** Punctuation that some library systems write as East Asian codes, though the tables do not have them. */
const VENDOR_CODES = new Map([
  [0x21203d, 0x2026],
  [0x212040, 0x201c],
  [0x7f2014, 0x2014],
  [0x7f2019, 0x2019],
  [0x7f2020, 0x201d],
  [0x7f2122, 0x2122],
]);

const sets = new Map<string, Map<number, number>>();

/** Unpacks a character set when it is first needed. */
function setOf(name: string): Map<number, number> {
  let set = sets.get(name);
  if (set) return set;
  sets.set(name, (set = new Map<number, number>()));
  let code = 0;
  for (const [, given, unicode = '', star] of (MARC8_TABLE[name] ?? '').matchAll(/(?:(\w+)=)?(\w+)(\*)?/g)) {
    code = given ? parseInt(given, 16) : code + 1;
    set.set(code, parseInt(unicode, 16) + (star ? COMBINING : 0));
  }
  return set;
}

/** Takes one character for each byte. */
export function looksLikeMarc8(text: string): boolean {
  return MARC8_ESCAPE.test(text) || TYPICAL_PAIR.test(text);
}

/** Decodes one subfield, since each starts in the default sets. What has no meaning becomes U+FFFD. */
export function decodeMarc8(bytes: ArrayLike<number>): string {
  const graphic: [string, string] = [ASCII, ANSEL];
  let text = '';
  let marks = '';
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    const sequence = byte === ESCAPE ? designate(bytes, at + 1, graphic) : 0;
    if (sequence > 0) {
      at += sequence;
      continue;
    }
    const set = graphic[byte < 0x80 ? 0 : 1];
    const wide = set === EAST_ASIAN && byte < LITERAL && (byte & 0x7f) > 0x20 ? wideCharacter(bytes, at) : undefined;
    if (wide) at += 2;
    const found = wide ?? narrowCharacter(byte, set);
    if (found > COMBINING) {
      marks += String.fromCodePoint(found - COMBINING);
    } else if (found < COMBINING) {
      text += String.fromCodePoint(found) + marks;
      marks = '';
    }
  }
  return text + marks;
}

/** MARC-8 writes a character that it lacks as a reference, such as `&#x2013;`. */
export function resolveReferences(text: string): string {
  return text.replace(/&#x([0-9a-f]{4,6});/gi, (whole, hex: string) => {
    const point = parseInt(hex, 16);
    return isCharacter(point) ? String.fromCodePoint(point) : whole;
  });
}

export function isCharacter(point: number): boolean {
  return point >= 0x20 && point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
}

/** Obeys an escape sequence and returns its length, which is 0 for one that MARC-8 does not have. */
function designate(bytes: ArrayLike<number>, at: number, graphic: [string, string]): number {
  const next = String.fromCharCode(...[0, 1, 2, 3].map((i) => Math.min(bytes[at + i] ?? 0, LITERAL)));
  const sequence = SEQUENCE.exec(next)?.[0] ?? '';
  const name = sequence === 's' ? ASCII : sequence.slice(-1);
  if (!Object.hasOwn(MARC8_TABLE, name)) return 0;
  graphic[/[)-]/.test(sequence) ? 1 : 0] = name;
  return sequence.length;
}

function wideCharacter(bytes: ArrayLike<number>, at: number): number | undefined {
  const three = [bytes[at] ?? 0, bytes[at + 1] ?? ESCAPE, bytes[at + 2] ?? ESCAPE];
  if (three.some((byte) => byte === ESCAPE || byte >= LITERAL)) return undefined;
  const code = three.reduce((high, byte) => (high << 8) | (byte & 0x7f), 0);
  return setOf(EAST_ASIAN).get(code) ?? VENDOR_CODES.get(code) ?? UNKNOWN;
}

function narrowCharacter(byte: number, set: string): number {
  if (byte >= LITERAL) return byte - LITERAL;
  if (byte === ESCAPE || byte === 0xa0) return UNKNOWN;
  if (byte <= 0x20 || (byte < 0x80 && set === ASCII)) return byte;
  // The joiners and the non-sorting marks are there whichever set is chosen.
  return setOf(byte >= 0x80 && byte < 0xa0 ? ANSEL : set).get(byte & 0x7f) ?? UNKNOWN;
}
