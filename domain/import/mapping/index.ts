import { merged } from '../objects';
import { ImportError, type Problem } from '../problems';
import type { MappingProfile } from '../profile/types';
import type { DataField, IncomingRecord } from '../records';
import { applyRules } from './apply';
import { Compiler, type Rule, valueRules } from './compile';
import { dataFields, type Source } from './scope';
import { type Target, withoutRoot } from './target';

export type { Source, Target };

export interface Mapping {
  /** Gives a changed copy. A field for which the record has nothing stays as it is. */
  apply<T extends object>(entity: T, source: Source): T;
  /** The repeats of the first MARC field that the record has, among those that the value for this path reads. */
  repeats(record: IncomingRecord, path: string): DataField[];
}

const compiled = new WeakMap<MappingProfile, WeakMap<Target, Mapping>>();

export function checkMapping(mapping: MappingProfile, target: Target): Problem[] {
  return new Compiler(mapping, target).problems;
}

/** Remembers its result, so it can be called for every record. */
export function compileMapping(mapping: MappingProfile, target: Target): Mapping {
  const byTarget = compiled.get(mapping) ?? new WeakMap<Target, Mapping>();
  const known = byTarget.get(target);
  if (known) return known;
  const { rules, problems } = new Compiler(mapping, target);
  if (problems[0]) throw new ImportError(problems[0]);
  const made = mappingOf(rules, target);
  compiled.set(mapping, byTarget.set(target, made));
  return made;
}

function mappingOf(rules: Rule[], target: Target): Mapping {
  const tags = new Map(
    valueRules(rules).map(({ path, expression }) => [
      path,
      expression.flat().flatMap((term) => (term.is === 'subfield' ? [term.tag] : [])),
    ]),
  );
  return {
    apply(entity, source) {
      const copy = merged(entity, {});
      applyRules(copy as Record<string, unknown>, rules, { source, pinned: source.only ? [source.only] : [] });
      return copy;
    },
    repeats(record, path) {
      const read = tags.get(path) ?? tags.get(withoutRoot(path, target) ?? '') ?? [];
      return read.map((tag) => dataFields(record, tag)).find((fields) => fields.length > 0) ?? [];
    },
  };
}
