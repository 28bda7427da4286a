import { checkNesting, notSettings, type Place, problemAt } from './problems';
import {
  type Field,
  fieldAt,
  type ObjectNode,
  scalar,
  splitKey,
  substitution,
  type SyntaxNode,
  unquotedScalar,
} from './syntax';
import { type Token, Tokens } from './tokens';

export interface Include {
  file: string;
  /** The path of the object that holds the statement. */
  scope: string[];
  /** Empty until the caller has read the file into it. */
  content: ObjectNode;
}

export interface ParsedFile {
  root: ObjectNode;
  includes: Include[];
}

/**
 * Parses HOCON (https://github.com/lightbend/config/blob/main/HOCON.md) without touching any file.
 * The parsers on npm overlook stray braces or damage values, and one lets a file run code and fetch URLs.
 */
export function parseHocon(text: string, source: string, scope: string[]): ParsedFile {
  const tokens = new Tokens(text, source);
  const parser = new Parser(tokens, scope);
  tokens.skipBlank();
  if (tokens.at('[')) throw notSettings(tokens.peek().place);
  const root = parser.object(scope, tokens.accept('{'));
  tokens.expectEnd();
  return { root, includes: parser.includes };
}

/** Parses one value that stands alone: it has no file to include from and no tree to substitute from. */
export function parseHoconValue(text: string, source: string, path: string[]): SyntaxNode {
  const tokens = new Tokens(text, source);
  const value = new Parser(tokens, undefined).value(path);
  tokens.expectEnd();
  return value;
}

class Parser {
  readonly includes: Include[] = [];

  constructor(
    private readonly tokens: Tokens,
    private readonly scope: string[] | undefined,
  ) {}

  object(path: string[], opening: Token | undefined): ObjectNode {
    const { place } = opening ?? this.tokens.peek();
    return { kind: 'object', entries: this.sequence(opening, () => this.entry(path)), place };
  }

  value(path: string[]): SyntaxNode {
    const { place } = this.tokens.peek();
    checkNesting(path.length, place);
    const parts: SyntaxNode[] = [];
    for (let part = this.part(path); part; part = this.part(path)) parts.push(part);
    const last = parts.at(-1);
    if (last?.kind === 'scalar' && last.gap) parts.pop();
    const [first] = parts;
    if (!first) throw problemAt(place, 'a value is missing. Write one, or remove the key or the surplus comma.');
    return parts.length === 1 ? first : { kind: 'concatenation', parts, place };
  }

  private part(path: string[]): SyntaxNode | undefined {
    const token = this.tokens.accept('word', 'quoted', 'space', 'substitution', '{', '[');
    if (!token) return undefined;
    const { kind, text, place } = token;
    if (kind === '{') return this.object(path, token);
    if (kind === '[') return { kind: 'list', items: this.sequence(token, () => this.value([...path, '[]'])), place };
    if (kind === 'substitution') return substitution(text, this.fileScope(place), place);
    if (kind === 'space') return { ...scalar(text, place), gap: true };
    return kind === 'word' ? unquotedScalar(text, place) : scalar(text, place);
  }

  private sequence<T>(opening: Token | undefined, item: () => T): T[] {
    const { tokens } = this;
    const items: T[] = [];
    let separated = true;
    tokens.skipBlank();
    while (!(opening ? tokens.closes(opening) : tokens.at('end', '}', ']'))) {
      if (!separated) {
        throw problemAt(
          tokens.peek().place,
          'a value runs into more text. Put it in double quotes if it holds : or =, and check for a missing comma or bracket.',
        );
      }
      items.push(item());
      separated = tokens.skipBlank();
      if (tokens.accept(',')) separated = true;
      tokens.skipBlank();
    }
    return items;
  }

  private entry(parent: string[]): Field | ObjectNode {
    const { tokens } = this;
    const { place } = tokens.peek();
    const words: Token[] = [];
    while (tokens.at('word', 'quoted', 'space')) words.push(tokens.take());
    if (words.at(-1)?.kind === 'space') words.pop();
    if (words.length === 0) throw problemAt(place, 'a key is missing. Write key = value, or remove the stray text.');
    if (words.length > 1 && words[0]?.kind === 'word' && words[0].text === 'include') {
      return this.include(words.slice(1), parent, place);
    }
    const key = splitKey(words.map((word) => word.text).join(''), place);
    return fieldAt(key, this.assignment([...parent, ...key], place), place);
  }

  private assignment(path: string[], place: Place): SyntaxNode {
    const { tokens } = this;
    tokens.skipBlank();
    if (tokens.at('{')) return this.value(path);
    const separator = tokens.accept('=', ':', '+=');
    if (!separator) throw problemAt(place, 'a key has no value. Write key = value, or start a comment with #.');
    // Otherwise a forgotten value, or a YAML list, would swallow the next line as text.
    if (tokens.skipBlank() && !tokens.at('{', '[', 'quoted', 'substitution')) {
      throw problemAt(place, 'a value is missing. Write it on the same line as its key.');
    }
    if (separator.kind !== '+=') return this.value(path);
    const appended: SyntaxNode = { kind: 'list', items: [this.value([...path, '[]'])], place };
    return { kind: 'concatenation', parts: [{ kind: 'earlier', place }, appended], place };
  }

  private include(words: Token[], scope: string[], place: Place): ObjectNode {
    this.fileScope(place);
    const shape = words.map(({ kind, text }) => (kind === 'quoted' ? '"' : text.trim())).join('');
    const file = words.find(({ kind }) => kind === 'quoted')?.text;
    // Only ever opened as a path. Spotting a URL merely gives a better message than "no such file".
    if (!file || !['"', 'file(")', 'required(")', 'required(file("))'].includes(shape) || file.includes('://')) {
      throw problemAt(place, 'only a local file can be included. Write include "other.conf" on a line of its own.');
    }
    const content: ObjectNode = { kind: 'object', entries: [], place };
    this.includes.push({ file, scope, content });
    return content;
  }

  private fileScope(place: Place): string[] {
    if (this.scope) return this.scope;
    throw problemAt(place, 'includes and substitutions work only in a config file. Write the value out.');
  }
}
