import type { DataField } from '../records';
import { rulesErrors } from './errors';
import type { Place } from './functions/call';
import type { Mapping, ValueMapping } from './schema';
import { asTransform, compileTransform, type Source } from './transform';

/** Gives undefined when the field has none of the subfields. */
export type Reader = (place: Place) => string | undefined;

/** Reads a whole field. Subfields are joined within the groups of `subFieldDelimiter`, and then the groups are. */
export function compileFieldReader(mapping: ValueMapping, source: Source): Reader {
  const step = compileTransform(mapping.rules, source);
  const { subfield: codes, applyRulesOnConcatenatedData: joinFirst } = mapping;
  // A mapping that names no subfield runs its rules once for any field.
  if (codes.length === 0) return (place) => (joinFirst ? asTransform(step)('', place) : undefined);
  if (joinFirst && typeof step === 'string') {
    const wanted = new Set(codes);
    return ({ field }) => (field.subfields.some(({ code }) => wanted.has(code)) ? step : undefined);
  }
  const transform = asTransform(step);
  const joints = jointsOf(mapping);
  const between = mapping.subFieldDelimiter.findLast(({ subfields }) => subfields.length === 0)?.value ?? ' ';
  return (place) => {
    let groups: string[] | undefined;
    let seen = '';
    let first = 0;
    let index = -1;
    for (const { code, value } of place.field.subfields) {
      index++;
      const joint = joints.get(code);
      if (!joint || seen.includes(code)) continue;
      if (mapping.ignoreSubsequentSubfields) seen += code;
      if (!groups) [groups, first] = [[], index];
      place.index = index;
      const text = joinFirst ? value : transform(value, place);
      groups[joint.group] = joined(groups[joint.group], joint.delimiter, text);
    }
    if (!groups) return undefined;
    let text = '';
    for (const group of groups) text = joined(text, between, group);
    place.index = first;
    return joinFirst ? transform(text, place) : text;
  };
}

/** Reads only the subfield in hand. */
export function compileSubfieldReader(mapping: ValueMapping, source: Source): Reader {
  const transform = asTransform(compileTransform(mapping.rules, source));
  const wanted = new Set(mapping.subfield);
  return (place) => {
    const { subfields } = place.field;
    const subfield = subfields[place.index];
    if (!subfield || !wanted.has(subfield.code)) return undefined;
    const isRepeat =
      mapping.ignoreSubsequentSubfields && subfields.findIndex(({ code }) => code === subfield.code) < place.index;
    return isRepeat ? undefined : transform(subfield.value, place);
  };
}

/** Cuts the mapping's subfields into pieces of one length, as for `041 $aengfre`. */
export function compileSplit(
  { subFieldSplit, subfield: codes }: Mapping,
  tag: string,
): ((field: DataField) => DataField) | undefined {
  if (!subFieldSplit) return undefined;
  if (subFieldSplit.type.toLowerCase() !== 'split_every')
    throw rulesErrors.unknownFunction({ tag, name: subFieldSplit.type });
  const size = Number(subFieldSplit.value);
  if (!Number.isInteger(size) || size < 1 || size > 9999)
    throw rulesErrors.malformed({ tag, what: 'split_every needs a length from 1 to 9999' });
  const piece = new RegExp(`.{1,${size}}`, 'gsu');
  return (field) => ({
    ...field,
    subfields: field.subfields.flatMap(({ code, value }) =>
      codes.includes(code) ? (value.match(piece) ?? []).map((part) => ({ code, value: part })) : { code, value },
    ),
  });
}

function jointsOf({ subfield, subFieldDelimiter }: ValueMapping): Map<string, { group: number; delimiter: string }> {
  return new Map(
    subfield.map((code) => {
      const group = subFieldDelimiter.findLastIndex(({ subfields }) => subfields.includes(code));
      return [code, { group: Math.max(group, 0), delimiter: subFieldDelimiter[group]?.value ?? ' ' }];
    }),
  );
}

function joined(left: string | undefined, delimiter: string, right: string | undefined): string {
  return left && right ? left + delimiter + right : left || right || '';
}
