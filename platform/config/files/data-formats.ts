import { checkNesting, type Place, problemAt } from './problems';
import { fieldsOf, scalar, substitution, type SyntaxNode } from './syntax';

/** JSON and YAML have no substitutions of their own, so ours sit inside strings. `$${` gives a literal `${`. */
export function interpolated(text: string, scope: string[], place: Place): SyntaxNode {
  const parts = text
    .split(/(\$\$\{|\$\{[^}]*\}?)/)
    .filter((piece) => piece !== '')
    .map((piece) => {
      if (piece === '$${') return scalar('${', place);
      return piece.startsWith('${') ? substitution(piece, scope, place) : scalar(piece, place);
    });
  return parts.length > 1 ? { kind: 'concatenation', parts, place } : (parts[0] ?? scalar('', place));
}

export function givenTwice(key: string, place: Place, first: Place): Error {
  return problemAt(place, `the key ${key} is given twice, first on line ${first.line}. Keep one of them.`);
}

type Seen = Map<string, { place: Place; children: Seen | undefined }>;

/** Finds a setting that is reached by two spellings, such as `a.b` and `b` inside `a`. */
export function refuseOverlaps(node: SyntaxNode, path: string[] = [], seen: Seen = new Map()): void {
  checkNesting(path.length, node.place);
  if (node.kind === 'list') node.items.forEach((item, index) => refuseOverlaps(item, [...path, String(index)]));
  if (node.kind !== 'object') return;
  for (const { key, value, place } of fieldsOf(node)) {
    const earlier = seen.get(key);
    if (earlier && !(earlier.children && value.kind === 'object')) {
      throw givenTwice([...path, key].join('.'), place, earlier.place);
    }
    const entry = earlier ?? { place, children: value.kind === 'object' ? (new Map() as Seen) : undefined };
    seen.set(key, entry);
    refuseOverlaps(value, [...path, key], entry.children);
  }
}
