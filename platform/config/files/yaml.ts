import type * as Yaml from 'yaml';
import { givenTwice, interpolated, refuseOverlaps } from './data-formats';
import { MAX_VALUES } from './limits';
import { checkNesting, notSettings, type Place, problemAt, tooLarge } from './problems';
import { type Field, fieldAt, type ObjectNode, scalar, splitKey, type SyntaxNode, unquotedScalar } from './syntax';

type Library = typeof Yaml;
type Locate = (offset: number) => Place;

/** The library's own messages can quote the source. */
const PROBLEMS: Partial<Record<Yaml.ErrorCode, string>> = {
  TAB_AS_INDENT: 'YAML cannot be indented with tabs. Use spaces.',
  BAD_INDENT: 'the indentation is wrong, or a bracket is not closed. Align the entries of each level.',
  BAD_DQ_ESCAPE: 'a quoted string has a bad escape. Write a backslash as \\\\, or use single quotes.',
  MISSING_CHAR: 'a closing quote or bracket, a comma, a colon or a space is missing here or above. Add it.',
  BAD_SCALAR_START: 'unquoted text starts with a reserved character. Quote it, or remove a pasted ``` fence.',
  MULTILINE_IMPLICIT_KEY: 'a key lacks its colon and ordinary space. Retype them, or remove a pasted ``` fence.',
  BLOCK_AS_IMPLICIT_KEY: 'a value runs into another key. Check the indentation, and quote values that hold a colon.',
};

export async function parseYaml(text: string, source: string, scope: string[]): Promise<ObjectNode> {
  const yaml = await import('yaml');
  const lines = new yaml.LineCounter();
  const locate: Locate = (offset) => ({ source, line: lines.linePos(offset).line });

  // Failsafe leaves every scalar as text. Repeated keys are found below, as the library's check is quadratic.
  const composer = new yaml.Composer({ schema: 'failsafe', uniqueKeys: false });
  const filled: Yaml.ParsedNode[] = [];
  for (const { errors, contents } of composer.compose(shallowTokens(yaml, text, lines, locate), true, text.length)) {
    const [error] = errors;
    if (error) {
      const problem = PROBLEMS[error.code] ?? `this is not valid YAML (${error.code}). Check indentation and quotes.`;
      throw problemAt(locate(error.pos[0]), problem);
    }
    if (contents && contents.range[0] !== contents.range[1]) filled.push(contents);
  }
  const [first, second] = filled;
  if (second) throw problemAt(locate(second.range[0]), 'a second YAML document starts here. Join the two into one.');
  if (!first) return { kind: 'object', entries: [], place: { source } };

  const root = new Converter(yaml, text, locate, scope).convert(first);
  if (root.kind !== 'object') throw notSettings(root.place);
  refuseOverlaps(root);
  return root;
}

/** Checks nesting while parsing, before the library's recursive stages can run out of stack. */
function* shallowTokens(
  yaml: Library,
  text: string,
  lines: Yaml.LineCounter,
  locate: Locate,
): Generator<Yaml.CST.Token> {
  const parser = new yaml.Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new yaml.Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      // Only the first error is reported, and collecting a file full of them takes seconds.
      if (token.type === 'error') return;
    }
    // The stack also holds the document and the scalar being read.
    checkNesting(parser.stack.length - 2, locate(parser.offset));
  }
  yield* parser.end();
}

/** All of these are valid YAML, but turn a slip into a different value. */
function refuseSlips(unquoted: string, place: Place): void {
  if (/^[‘’“”„«]/.test(unquoted)) throw problemAt(place, 'typographic quotes do not quote. Use straight quotes.');
  if (/[\u00a0\u200b]/.test(unquoted)) {
    throw problemAt(place, 'unquoted text holds a no-break or zero-width space. Retype it, or quote it.');
  }
  if (/\n *- /.test(unquoted)) {
    throw problemAt(place, 'the next list item is indented too far and would join this value. Align the dashes.');
  }
}

class Converter {
  private readonly anchors = new Map<string, { node: SyntaxNode; size: number }>();
  private readonly fieldsByKey = new Map<SyntaxNode, Map<string, Field>>();
  private size = 0;

  constructor(
    private readonly yaml: Library,
    private readonly text: string,
    private readonly locate: Locate,
    private readonly scope: string[],
  ) {}

  convert(source: Yaml.ParsedNode): SyntaxNode {
    const place = this.locate(source.range[0]);
    if (this.yaml.isAlias(source)) {
      const target = this.anchors.get(source.source);
      if (!target) throw problemAt(place, 'an alias has no finished anchor above it. Define one, or quote the value.');
      this.grow(target.size, place);
      return target.node;
    }
    if (source.tag && source.tag !== 'tag:yaml.org,2002:str') {
      throw problemAt(place, 'YAML tags other than !!str are not supported. Remove the tag, or quote the value.');
    }
    if (source.anchor) this.anchors.delete(source.anchor);
    const sizeBefore = this.size;
    this.grow(1, place);
    const node = this.content(source, place);
    if (source.anchor) this.anchors.set(source.anchor, { node, size: this.size - sizeBefore });
    return node;
  }

  private content(source: Exclude<Yaml.ParsedNode, Yaml.Alias>, place: Place): SyntaxNode {
    if (this.yaml.isMap(source)) return this.mapping(source, place);
    if (this.yaml.isSeq(source)) return { kind: 'list', items: source.items.map((item) => this.convert(item)), place };
    const text = source.source;
    if (source.type === 'PLAIN') refuseSlips(this.text.slice(source.range[0], source.range[1]), place);
    if (source.type !== 'PLAIN' || source.tag || text.includes('${')) return interpolated(text, this.scope, place);
    if (text === '' || text === '~') return scalar(null, place);
    return unquotedScalar(/^(True|TRUE|False|FALSE|Null|NULL)$/.test(text) ? text.toLowerCase() : text, place);
  }

  private mapping(source: Yaml.YAMLMap.Parsed, place: Place): ObjectNode {
    const fields = new Map<string, Field>();
    const inherited: SyntaxNode[] = [];
    const keys = new Map<string, Place>();
    for (const { key, value } of source.items) {
      if (!this.yaml.isScalar(key)) throw problemAt(place, 'a key is not plain text. Write key: value.');
      const keyPlace = this.locate(key.range[0]);
      if (!value) throw problemAt(keyPlace, 'a key has no value. Write key: value, with a space after the colon.');
      if (key.type === 'PLAIN') refuseSlips(key.source, keyPlace);
      const first = keys.get(key.source);
      if (first) throw givenTwice(key.source, keyPlace, first);
      keys.set(key.source, keyPlace);
      const node = this.convert(value);
      if (key.source === '<<' && key.type === 'PLAIN') inherited.push(node);
      else fields.set(key.source, fieldAt(splitKey(key.source, keyPlace), node, keyPlace));
    }
    for (const base of inherited.flatMap((node) => (node.kind === 'list' ? node.items : node))) {
      const baseFields = this.fieldsByKey.get(base);
      if (!baseFields) throw problemAt(place, '<< merges only mappings. Point it at the anchor of one.');
      for (const [key, field] of baseFields) if (!fields.has(key)) fields.set(key, field);
    }
    const node: ObjectNode = { kind: 'object', entries: [...fields.values()], place };
    this.fieldsByKey.set(node, fields);
    return node;
  }

  private grow(values: number, place: Place): void {
    this.size += values;
    if (this.size > MAX_VALUES) throw tooLarge(place);
  }
}
