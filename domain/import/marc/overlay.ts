import { type DataField, isDataField, type MarcField, type MarcRecord, type Subfield } from '../records';
import type { MarcEdits, Protection } from './edit-types';
import { controlValue, fits, withFields } from './fields';
import { holdsIds } from './identifiers';
import { type IsProtected, lacking, mergeFields, singlePlaceOf } from './merge';
import { protectedBy } from './protections';
import { editsOf, type Target } from './read-edits';
import { with001In035 } from './system-numbers';

/** Replaces all but the protected fields, or only those that the edits list. An 001 that is not ours goes to 035. */
export function overlayRecord(
  existing: MarcRecord,
  incoming: MarcRecord,
  { protections, edits }: { protections: Protection[]; edits?: MarcEdits },
): MarcRecord {
  const isChosen = protectedBy(protections);
  const isProtected: IsProtected = (field) => field.tag === '001' || holdsIds(field) || isChosen(field);
  const hrid = controlValue(existing.fields, '001');
  const foreign = hrid !== undefined && hrid !== controlValue(incoming.fields, '001');
  const offered = foreign ? with001In035(incoming.fields) : incoming.fields;
  const targets = edits?.option === 'UPDATE' ? editsOf(edits).map(({ target }) => target) : [];
  if (targets.length === 0)
    return { leader: incoming.leader, fields: mergeFields(existing.fields, offered, isProtected) };
  let { fields } = existing;
  for (const target of targets) {
    const listed = offered.filter((field) => fits(field, target));
    const update = target.subfield === '*' ? updateFields : updateSubfield;
    if (listed.length > 0) fields = update(fields, listed, target, isProtected);
  }
  return { leader: existing.leader, fields };
}

/** Leaves out those that would be a second 245, say, beside one of `fields`. */
function withRoom<T extends MarcField>(added: T[], fields: MarcField[]): T[] {
  const taken = new Set(fields.map(singlePlaceOf));
  taken.delete(undefined);
  return added.filter((field) => !taken.has(singlePlaceOf(field)));
}

function updateFields(fields: MarcField[], listed: MarcField[], target: Target, isProtected: IsProtected): MarcField[] {
  const old = fields.filter((field) => fits(field, target));
  const others = fields.filter((field) => !fits(field, target));
  const admitted = withRoom(listed, others.filter(isProtected));
  if (admitted.length === 0) return fields;
  const merged = mergeFields(old, admitted, isProtected);
  if (!old[0]) return withFields(withRoom(others, merged), merged);
  const place = fields.indexOf(old[0]);
  return [...others.slice(0, place), ...merged, ...others.slice(place)];
}

/** Pairs existing and incoming fields in their order. An incoming field that is left over is added whole. */
function updateSubfield(
  fields: MarcField[],
  listed: MarcField[],
  target: Target,
  isProtected: IsProtected,
): MarcField[] {
  const isListed = ({ code }: Subfield): boolean => code === target.subfield;
  const valuesOf = (field: DataField): Subfield[] => field.subfields.filter(isListed);
  const keyOf = (field: DataField): string =>
    JSON.stringify(valuesOf(field).map(({ value }) => value.normalize('NFC')));
  const guarded = fields.filter(isDataField).filter((field) => fits(field, target) && isProtected(field));
  const offered = listed.filter(isDataField).filter((field) => field.subfields.some(isListed));
  const waiting = lacking(offered, guarded, keyOf);
  const updated = fields.map((field) => {
    const source = fits(field, target) && !isProtected(field) && waiting.shift();
    if (!source || !isDataField(field)) return field;
    const values = valuesOf(source);
    const last = field.subfields.findLastIndex(isListed);
    const subfields = field.subfields.flatMap((one, i) =>
      isListed(one) ? values.splice(0, i === last ? values.length : 1) : [one],
    );
    return { ...field, subfields: [...subfields, ...values] };
  });
  return withFields(updated, withRoom(waiting, updated));
}
