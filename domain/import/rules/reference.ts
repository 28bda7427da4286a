import { builtInEntries } from './defaults/reference';
import { STANDARD_KINDS, type ReferenceData, type ReferenceEntry, type ReferenceKind } from './reference-kinds';

export { readReference } from './read-reference';
export type { ReferenceData, ReferenceKind } from './reference-kinds';

interface Table {
  entries: ReferenceEntry[];
  ids: Map<string, string>;
  names: Map<string, string>;
}

export const folded = (text: string): string => text.trim().normalize('NFC').toLowerCase();

/** Finds ids by name. Later layers win over earlier ones, and all of them over the built-in entries. */
export class Reference {
  private readonly layers: ReferenceData[];
  private readonly tables = new Map<ReferenceKind, Table>();

  constructor(...layers: ReferenceData[]) {
    this.layers = layers;
  }

  /** Takes an id, a name, a code or "Name (code)", in any case. */
  idOf(kind: ReferenceKind, text: string): string | undefined {
    const { ids } = this.table(kind);
    return ids.get(text) ?? ids.get(folded(text));
  }

  nameOf(kind: ReferenceKind, id: string): string | undefined {
    return this.table(kind).names.get(id);
  }

  names(kind: ReferenceKind): string[] {
    return [...new Set(this.entries(kind).map(({ name }) => name))];
  }

  /** Those that win come first. */
  entries(kind: ReferenceKind): readonly ReferenceEntry[] {
    return this.table(kind).entries;
  }

  private table(kind: ReferenceKind): Table {
    const table = this.tables.get(kind) ?? tableOf(kind, this.layers);
    this.tables.set(kind, table);
    return table;
  }
}

function tableOf(kind: ReferenceKind, layers: ReferenceData[]): Table {
  const own = layers.toReversed().flatMap((layer) => layer[kind] ?? []);
  const replaced = layers.some((layer) => layer[kind]) && !STANDARD_KINDS.some((standard) => standard === kind);
  const builtIn = replaced ? [] : withoutShadowed(builtInEntries(kind), own);
  const entries = [...own, ...builtIn];
  const spellings = [...spellingsOf(own), ...spellingsOf(builtIn)];
  return {
    entries,
    ids: new Map(spellings.reverse()),
    names: new Map(entries.toReversed().map(({ id, name }) => [id, name])),
  };
}

function withoutShadowed(builtIn: ReferenceEntry[], own: ReferenceEntry[]): ReferenceEntry[] {
  const names = new Set(own.map(({ name }) => folded(name)));
  const codes = new Set(own.map(({ code }) => code && folded(code)));
  return builtIn.filter(({ name, code }) => !names.has(folded(name)) && !(code && codes.has(folded(code))));
}

/** In order of rank, so that one entry's code never hides another's name. */
function spellingsOf(entries: ReferenceEntry[]): [spelling: string, id: string][] {
  const forms: ((entry: ReferenceEntry) => string | undefined)[] = [
    ({ id }) => id,
    ({ name }) => name,
    ({ name, code }) => code && `${name} (${code})`,
    ({ code }) => code,
  ];
  return forms.flatMap((form) =>
    entries.flatMap((entry): [string, string][] => {
      const spelling = form(entry);
      return spelling ? [[folded(spelling), entry.id]] : [];
    }),
  );
}
