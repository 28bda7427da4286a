import { groupBy } from '../../lists';
import { builtInEntries } from './defaults/reference';
import { STANDARD_KINDS, type ReferenceData, type ReferenceEntry, type ReferenceKind } from './reference-kinds';

export { readReference } from './read-reference';
export type { ReferenceData, ReferenceKind } from './reference-kinds';

interface Table {
  entries: ReferenceEntry[];
  ids: Map<string, string>;
  names: Map<string, string>;
}

export const folded = (text: string): string => text.trim().replace(/\s+/g, ' ').normalize('NFC').toLowerCase();

/** Finds ids by name. Later layers win over earlier ones, and all of them over the built-in entries. */
export class Reference {
  private readonly layers: ReferenceData[];
  private readonly tables = new Map<ReferenceKind, Table>();

  constructor(...layers: ReferenceData[]) {
    this.layers = layers;
  }

  /** Takes an id, a name, a code or "Name (code)", in any case and with any kind of space. */
  idOf(kind: ReferenceKind, text: string): string | undefined {
    const { ids } = this.table(kind);
    return ids.get(text) ?? ids.get(folded(text));
  }

  nameOf(kind: ReferenceKind, id: string): string | undefined {
    return this.table(kind).names.get(id);
  }

  names(kind: ReferenceKind): string[] {
    return [...new Set(this.table(kind).names.values())];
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
  const builtIn = replaced ? [] : yielding(builtInEntries(kind), own);
  const entries = [...own, ...builtIn];
  const spellings = [...spellingsOf(own), ...spellingsOf(builtIn)];
  const names = new Map<string, string>();
  for (const { id, name } of entries) if (!names.has(id)) names.set(id, name);
  return { entries, ids: new Map(spellings.reverse()), names };
}

/** A built-in entry with the name or code of a library's becomes another spelling of it. */
function yielding(builtIn: ReferenceEntry[], own: ReferenceEntry[]): ReferenceEntry[] {
  const byName = groupBy(own, ({ name }) => folded(name));
  const byCode = groupBy(own, ({ code }) => code && folded(code));
  return builtIn.map((entry) => {
    const winners = byName.get(folded(entry.name)) ?? (entry.code ? byCode.get(folded(entry.code)) : undefined);
    return { ...entry, id: winners?.[0]?.id ?? entry.id };
  });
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
