import { checkNesting, type Place, problemAt } from './problems';

/** What all three formats are parsed into. It is only data: no node can name code or a URL. */
export type SyntaxNode = Scalar | ListNode | ObjectNode | Substitution | Concatenation | EarlierValue;

export interface Scalar {
  kind: 'scalar';
  value: string | number | boolean | null;
  /** Unquoted blanks between two parts of a value: they count inside text, but not between lists or objects. */
  gap?: true;
  place: Place;
}

export interface ListNode {
  kind: 'list';
  items: SyntaxNode[];
  place: Place;
}

export interface ObjectNode {
  kind: 'object';
  /** In source order. A nested object node stands for an included file. */
  entries: (Field | ObjectNode)[];
  place: Place;
}

export interface Field {
  kind: 'field';
  key: string;
  value: SyntaxNode;
  place: Place;
}

export interface Substitution {
  kind: 'substitution';
  path: string[];
  optional: boolean;
  /** Where the file holding it was included. The path is tried there first, then from the root. */
  scope: string[];
  place: Place;
}

export interface Concatenation {
  kind: 'concatenation';
  parts: SyntaxNode[];
  place: Place;
}

/** What `+=` appends to. */
export interface EarlierValue {
  kind: 'earlier';
  place: Place;
}

export const scalar = (value: Scalar['value'], place: Place): Scalar => ({ kind: 'scalar', value, place });

/** A number only if it prints back as written, so `007`, `1.10` and long ids stay text. */
export function unquotedScalar(text: string, place: Place): Scalar {
  if (text === 'null') return scalar(null, place);
  if (text === 'true' || text === 'false') return scalar(text === 'true', place);
  const number = Number(text);
  return scalar(String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text, place);
}

export function splitKey(key: string, place: Place): string[] {
  const path = key.split('.');
  checkNesting(path.length, place);
  if (path.includes('')) throw problemAt(place, 'a key, or a part of one, is empty. Check for a stray dot.');
  // Harmless here, but any later `target[key] = value` would replace a prototype.
  if (path.includes('__proto__')) throw problemAt(place, '__proto__ cannot be a key. Rename it.');
  return path;
}

/** Turns `a.b = value` into `a { b = value }`. */
export function fieldAt([key = '', ...rest]: string[], value: SyntaxNode, place: Place): Field {
  const inner: SyntaxNode = rest.length > 0 ? { kind: 'object', entries: [fieldAt(rest, value, place)], place } : value;
  return { kind: 'field', key, value: inner, place };
}

export function fieldsOf(object: ObjectNode): Field[] {
  return object.entries.flatMap((entry) => (entry.kind === 'field' ? entry : fieldsOf(entry)));
}

/** Reads `${name}` or `${?name}`. */
export function substitution(text: string, scope: string[], place: Place): Substitution {
  const [, mark, name] = /^\$\{(\??) *([\p{L}\p{N}_."-]+) *\}$/u.exec(text) ?? [];
  if (name === undefined) {
    throw problemAt(place, 'a substitution is malformed. Write ${name} or ${?name}; there is no syntax for a default.');
  }
  return {
    kind: 'substitution',
    path: splitKey(name.replaceAll('"', ''), place),
    optional: mark === '?',
    scope,
    place,
  };
}
