import { mappingErrors } from './errors';

export interface SubfieldTerm {
  is: 'subfield';
  tag: string;
  code: string;
}

export interface SegmentTerm {
  is: 'segment';
  tag: string;
  /** What each element must begin with, where an empty text allows anything. The last is the element to read. */
  prefix: string[];
  /** What the segment's last component must be. */
  qualifier?: string;
  start: number;
  end: number;
}

export type Term =
  | { is: 'constant'; text: string }
  | { is: 'control'; tag: string; start: number; end?: number }
  | { is: 'lookup'; name: string }
  | { is: 'today' | 'remove' }
  | SubfieldTerm
  | SegmentTerm;

/** Alternatives, each made of the terms to join. */
export type Expression = Term[][];

/** Names a field in messages. */
export type Place = { mapping: string; path: string };

const MAX_LENGTH = 10_000;
const TOKEN = /"[^"]*"|;\s*else\b|[^\s";]+|\S/gi;
const SUBFIELD = /^(?!00|LDR)([0-9A-Z]{3})\$([0-9a-zA-Z])$/;
const CONTROL = /^(00\d|LDR)(?:\/(\d{1,4})(?:-(\d{1,4}))?)?$/;
const SEGMENT = /^([A-Z]{3})[+<]([\w+<]*)(?:\?(\w+))?\[([1-9]\d?)(?:-([1-9]\d?))?\]$/;

export function parseExpression(value: string, place: Place): Expression {
  if (value.length > MAX_LENGTH) throw mappingErrors.tooLong({ ...place, limit: MAX_LENGTH });
  const placeholder = /^"?(#\([\w.]+\))"?$/.exec(value.trim())?.[1];
  if (placeholder) throw mappingErrors.placeholder({ ...place, part: placeholder });
  const alternatives: Expression = [[]];
  for (const token of value.match(TOKEN) ?? []) {
    if (token.startsWith(';') && token.length > 1) {
      alternatives.push([]);
      continue;
    }
    const term = parseTerm(token);
    if (!term) throw mappingErrors.badExpression({ ...place, part: token === '"' ? 'an unclosed quote' : token });
    alternatives.at(-1)?.push(term);
  }
  if (alternatives.some((terms) => terms.length === 0)) {
    throw mappingErrors.badExpression({ ...place, part: 'an empty alternative' });
  }
  return alternatives;
}

function parseTerm(token: string): Term | undefined {
  if (token.length > 1 && token.startsWith('"')) return { is: 'constant', text: token.slice(1, -1) };
  const capitals = token.toUpperCase();
  if (capitals === '###TODAY###') return { is: 'today' };
  if (capitals === '###REMOVE###') return { is: 'remove' };
  if (/^\{\w+\}$/.test(token)) return { is: 'lookup', name: capitals.slice(1, -1) };
  const [, tag, code] = SUBFIELD.exec(token) ?? [];
  if (tag && code) return { is: 'subfield', tag, code };
  return parseControl(token) ?? parseSegment(token);
}

function parseControl(token: string): Term | undefined {
  const [, tag, first, last = first] = CONTROL.exec(token) ?? [];
  if (!tag) return undefined;
  if (first === undefined) return { is: 'control', tag, start: 0 };
  return Number(last) < Number(first) ? undefined : { is: 'control', tag, start: Number(first), end: Number(last) + 1 };
}

function parseSegment(token: string): Term | undefined {
  const [, tag, prefix = '', qualifier, first, last = first] = SEGMENT.exec(token) ?? [];
  if (!tag || Number(last) < Number(first)) return undefined;
  return { is: 'segment', tag, prefix: prefix.split(/[+<]/), qualifier, start: Number(first) - 1, end: Number(last) };
}

/** Whether the term's value depends on the record. */
export function varies(term: Term): boolean {
  return term.is !== 'constant' && term.is !== 'today' && term.is !== 'remove';
}
