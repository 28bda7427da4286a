import type { IncomingRecord, Segment } from '../records';
import { fileErrors } from './errors';
import type { Warn } from './format';

export interface Separators {
  component: string;
  element: string;
  /** Empty if there is none. */
  release: string;
  segment: string;
}

export const DEFAULT_SEPARATORS: Separators = { component: ':', element: '+', release: '?', segment: "'" };

/** An empty element takes one byte in the file, and some two hundred in memory. */
const MAX_VALUES = 300_000;

const isLineBreak = (character: string): boolean => character === '\n' || character === '\r';

/** Takes the nine characters of a UNA. */
export function separatorsOf(advice: string): Separators {
  const release = advice.charAt(6).trim();
  return { component: advice.charAt(3), element: advice.charAt(4), release, segment: advice.charAt(8) };
}

/** Returns the offset after the terminator, or -1. */
export function endOfSegment(text: string, start: number, { release, segment }: Separators): number {
  let released = false;
  for (let at = start; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === segment && !released) return at + 1;
    if (!isLineBreak(character)) released = !released && character === release;
  }
  return -1;
}

/** Line breaks mean nothing, since some vendors wrap the file at a fixed width. */
export function segmentsOf(text: string, separators: Separators): Segment[] {
  const levels = [separators.component, separators.element, separators.segment];
  const segments: Segment[] = [];
  let count = 0;
  let elements: string[][] = [];
  let components: string[] = [];
  let value = '';
  let released = false;
  for (const character of text) {
    if (isLineBreak(character) && (released || character !== separators.segment)) continue;
    const level = released ? -1 : levels.indexOf(character);
    released = !released && character === separators.release;
    if (level < 0) {
      if (!released) value += character;
      continue;
    }
    if (++count > MAX_VALUES) throw fileErrors.tooLarge({ limit: '300,000 values' });
    components.push(value);
    value = '';
    if (level < 1) continue;
    elements.push(components);
    components = [];
    if (level < 2) continue;
    const tag = elements.shift()?.[0]?.trim() ?? '';
    if (tag !== '' || elements.length > 0) segments.push({ tag, elements });
    elements = [];
  }
  return segments;
}

/** `message` runs from UNH to UNT. */
export function incomingInvoice(header: Segment[], message: Segment[], warn: Warn): IncomingRecord {
  const type = message[0]?.elements[1]?.[0];
  if (!type) throw fileErrors.badEdifact({ reason: 'its UNH names no type of message' });
  if (type !== 'INVOIC') throw fileErrors.unsupportedType({ what: `an EDIFACT ${type} message` });
  const odd = message.find(({ tag }) => !/^[A-Z0-9]{3}$/.test(tag));
  if (odd)
    throw fileErrors.badEdifact({ reason: `a segment starts with "${odd.tag.slice(0, 60)}", which is not a tag` });
  const stated = message.at(-1)?.elements[0]?.[0] ?? '';
  if (Number(stated) !== message.length)
    warn(`UNT counts "${stated}" segments, but the message has ${message.length}.`);
  return { recordType: 'EDIFACT_INVOICE', edifact: { segments: [...header, ...message] } };
}
