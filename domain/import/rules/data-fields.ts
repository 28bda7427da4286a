import type { DataField } from '../records';
import { builtInEntries } from './defaults/reference';
import type { Place } from './functions/call';
import { writerOf, type Entity, type Instance } from './instance';
import type { Entry, Mapping, Replacement, ValueMapping } from './schema';
import { compileFieldReader, compileSplit, compileSubfieldReader, type Reader } from './subfields';
import type { Source } from './transform';

/** One record on its way through the rules. */
export interface Run extends Place {
  instance: Instance;
  /** The entries with `ignoreSubsequentFields` that have had their field. */
  spent: Entry[];
}

type Action = (run: Run, entity: Entity) => void;

/** These ids mean nothing to a library's FOLIO, so the cataloguer's own term is kept beside them. */
const BUILT_IN_ROLES = new Set(builtInEntries('contributorTypes').map(({ id }) => id));

/** Entries without indicators serve the fields that no entry with indicators takes. */
export function compileDataField(entries: Entry[], source: Source): (run: Run, field: DataField) => void {
  const compiled = entries.map((entry) => ({ entry, indicators: entry.indicators, act: compileEntry(entry, source) }));
  const specific = compiled.filter(({ indicators }) => indicators);
  return (run, field) => {
    const fits = ({ indicators }: Pick<Entry, 'indicators'>): boolean =>
      indicators !== undefined &&
      (indicators.ind1 === '*' || indicators.ind1 === field.ind1) &&
      (indicators.ind2 === '*' || indicators.ind2 === field.ind2);
    const taken = specific.some(fits);
    const shared: Entity = [];
    for (const one of compiled) {
      if (taken ? !fits(one) : one.indicators) continue;
      if (one.entry.ignoreSubsequentFields) {
        if (run.spent.includes(one.entry)) continue;
        run.spent.push(one.entry);
      }
      run.field = field;
      one.act(run, shared);
    }
  };
}

/** Gives the tag whose rules map a linked field, such as an 880. */
export function compileReplacement({ subfield, fieldReplacementRule }: Replacement): (field: DataField) => string {
  const replacements = new Map(
    fieldReplacementRule.map(({ sourceDigits, targetField }) => [sourceDigits, targetField]),
  );
  return (field) => {
    const linked = field.subfields.find(({ code }) => subfield.includes(code))?.value.slice(0, 3) ?? field.tag;
    return replacements.get(linked) ?? linked;
  };
}

function compileEntry(entry: Entry, source: Source): Action {
  const mappings = 'entity' in entry ? entry.entity : [entry];
  const splits = mappings.flatMap((mapping) => compileSplit(mapping, source.tag) ?? []);
  const perSubfield = entry.entityPerRepeatedSubfield;
  const steps = mappings.map((mapping) => ({
    admits: compileGuard(mapping),
    act: compileMapping(mapping, source, perSubfield ? compileSubfieldReader : compileFieldReader),
  }));
  const isEntity = 'entity' in entry;
  return (run, shared) => {
    for (const split of splits) run.field = split(run.field);
    const entities: Entity[] = [];
    const entity = isEntity ? [] : shared;
    for (const { admits, act } of steps) {
      if (admits && !admits(run.field)) return;
      if (!perSubfield) act(run, entity);
      else
        for (run.index = 0; run.index < run.field.subfields.length; run.index++) act(run, (entities[run.index] ??= []));
    }
  };
}

function compileGuard({ requiredSubfield, exclusiveSubfield }: Mapping): ((field: DataField) => boolean) | undefined {
  if (requiredSubfield.length + exclusiveSubfield.length === 0) return undefined;
  return ({ subfields }) => {
    const has = (wanted: string): boolean => subfields.some(({ code }) => code === wanted);
    return requiredSubfield.every(has) && !exclusiveSubfield.some(has);
  };
}

function compileMapping(
  mapping: ValueMapping & Pick<Mapping, 'alternativeMapping'>,
  source: Source,
  compileReader: (mapping: ValueMapping, source: Source) => Reader,
): Action {
  const read = compileReader(mapping, source);
  const write = writerOf(mapping.target, source.tag);
  const alternative = mapping.alternativeMapping && compileMapping(mapping.alternativeMapping, source, compileReader);
  return (run, entity) => {
    const value = read(run);
    if (value === undefined) return;
    if (value !== '') write(value, run.instance, entity);
    if (alternative && (value === '' || BUILT_IN_ROLES.has(value))) alternative(run, entity);
  };
}
