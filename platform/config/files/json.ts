import { givenTwice, interpolated, refuseOverlaps } from './data-formats';
import { checkNesting, notSettings, type Place, problemAt } from './problems';
import { type Field, fieldAt, type ObjectNode, splitKey, type SyntaxNode, unquotedScalar } from './syntax';
import { type Token, Tokens } from './tokens';

const LITERAL = /^(true|false|null|-?\d+(\.\d+)?([eE][+-]?\d+)?)$/;

/**
 * Parses JSON, tolerating comments and trailing commas.
 * `JSON.parse` would hide a repeated key, round long numbers and quote the source in its errors.
 */
export function parseJson(text: string, source: string, scope: string[]): ObjectNode {
  const tokens = new Tokens(text, source);

  function value(depth: number): SyntaxNode {
    tokens.skipBlank();
    const token = tokens.take();
    const { kind, place } = token;
    checkNesting(depth, place);
    if (kind === '[') return { kind: 'list', items: sequence(token, () => value(depth + 1)), place };
    if (kind === '{') {
      const keys = new Map<string, Place>();
      return { kind: 'object', entries: sequence(token, () => field(depth + 1, keys)), place };
    }
    if (kind === 'quoted') return interpolated(token.text, scope, place);
    if (kind === 'word' && LITERAL.test(token.text)) return unquotedScalar(token.text, place);
    throw problemAt(
      place,
      'a JSON value is expected. Put text in double quotes, or name the file .conf if it is HOCON.',
    );
  }

  function field(depth: number, keys: Map<string, Place>): Field {
    const { kind, text: key, place } = tokens.take();
    tokens.skipBlank();
    if (kind !== 'quoted' || !tokens.accept(':')) {
      throw problemAt(place, 'a JSON key is expected. Put it in double quotes, with a colon after it.');
    }
    const first = keys.get(key);
    if (first) throw givenTwice(key, place, first);
    keys.set(key, place);
    return fieldAt(splitKey(key, place), value(depth), place);
  }

  function sequence<T>(opening: Token, item: () => T): T[] {
    const items: T[] = [];
    let separated = true;
    for (tokens.skipBlank(); !tokens.closes(opening); tokens.skipBlank()) {
      if (!separated) throw problemAt(tokens.peek().place, 'a comma is missing. Put one between entries.');
      items.push(item());
      tokens.skipBlank();
      separated = tokens.accept(',') !== undefined;
    }
    return items;
  }

  tokens.skipBlank();
  if (tokens.at('end')) return { kind: 'object', entries: [], place: { source } };
  const root = value(0);
  if (root.kind !== 'object') throw notSettings(root.place);
  tokens.expectEnd();
  refuseOverlaps(root);
  return root;
}
