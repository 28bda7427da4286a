import { sha256 } from '../../../sha256';
import type { ReferenceEntry, ReferenceKind } from '../reference-kinds';
import { EXAMPLES } from './examples';
import { VOCABULARIES } from './vocabularies';

const TERMS = { ...VOCABULARIES, ...EXAMPLES };

/** Stored records hold these ids, so neither this nor a built-in name may change. */
function idFor(kind: ReferenceKind, name: string): string {
  const hex = sha256(`tidemark/${kind}/${name.toLowerCase()}`);
  // FOLIO's schemas take UUIDs of versions 1 to 5 only.
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-5${hex.slice(13, 16)}-8${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

/** Reads a list of the form `name · code=name`. */
export function builtInEntries(kind: ReferenceKind): ReferenceEntry[] {
  const terms = TERMS[kind].split(/\s+·\s+/);
  return terms.map((term) => {
    const [name = '', code] = term.split('=').reverse();
    return { id: idFor(kind, name), name, ...(code && { code }) };
  });
}
