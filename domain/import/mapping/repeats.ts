import type { DataField } from '../records';
import type { Expression, SubfieldTerm } from './expression';
import { fieldsIn, type Scope, segmentValues, subfieldValues } from './scope';

/** One scope for each entry that a group of expressions gives a list. */
export function entryScopes(expressions: Expression[], scope: Scope): Scope[] {
  return 'marc' in scope.source.record ? byField(expressions, scope) : bySegment(expressions, scope);
}

/** The most repeated field sets the pace. Another that repeats as often is read alongside it. */
function byField(expressions: Expression[], scope: Scope): Scope[] {
  const terms = expressions.map((expression) => expression.flat().filter((term) => term.is === 'subfield'));
  const repeats = new Map(terms.flat().map(({ tag }) => [tag, fieldsIn(scope, tag)]));
  const occurs = ({ tag, code }: SubfieldTerm): boolean =>
    repeats.get(tag)?.some((field) => subfieldValues(field, code).length > 0) ?? false;
  const leads = terms.flatMap((ofOne) => ofOne.find(occurs) ?? []);
  const count = Math.max(0, ...leads.map(({ tag }) => repeats.get(tag)?.length ?? 0));
  if (count === 0) return [{ ...scope, nth: 0 }];
  const abreast = [...repeats.values()].filter((fields) => fields.length === count);
  return Array.from({ length: count }, (_, i) => abreast.map((fields) => fields[i] as DataField)).flatMap((fields) => {
    const pinned = [...fields, ...scope.pinned];
    const widths = fields.flatMap((field) =>
      leads.filter(({ tag }) => tag === field.tag).map(({ code }) => subfieldValues(field, code).length),
    );
    return Array.from({ length: Math.max(1, ...widths) }, (_, nth) => ({ source: scope.source, pinned, nth }));
  });
}

function bySegment(expressions: Expression[], scope: Scope): Scope[] {
  if (scope.nth !== undefined) return [scope];
  const counts = expressions.map((expression) => {
    const terms = expression.flat().filter((term) => term.is === 'segment');
    return terms.map((term) => segmentValues(scope.source.record, term)).find((values) => values.some(Boolean))?.length;
  });
  return Array.from({ length: Math.max(1, ...counts.map((count = 0) => count)) }, (_, nth) => ({ ...scope, nth }));
}
