import { groupBy } from '../../lists';
import { isDataField, type MarcField } from '../records';
import { withFields } from './fields';
import { holdsIds } from './identifiers';

export type IsProtected = (field: MarcField) => boolean;

const NOT_REPEATABLE = new Set(
  `001 002 003 004 005 008 009 010 018 036 038 040 042 044 045 066 073 240 243 245 254 256 263 306 357 378 384 507 514
   663 664 665 666 675 682 788 841 842 844 882`.split(/\s+/),
);

/** Names the place that only one field of a record can take. Repeatable fields have none. */
export function singlePlaceOf(field: MarcField): string | undefined {
  if (field.tag.startsWith('1')) return '1XX';
  return NOT_REPEATABLE.has(field.tag) || holdsIds(field) ? field.tag : undefined;
}

function contentOf(field: MarcField): string {
  if (!isDataField(field)) return `${field.tag}${field.value}`.normalize('NFC');
  const subfields = field.subfields.map(({ code, value }) => `\x1f${code}${value}`);
  return `${field.tag}${field.ind1}${field.ind2}${subfields.join('')}`.normalize('NFC');
}

/** Those of `fields` that `others` lacks. Each of the others accounts for one copy, so twins stay twins. */
export function lacking<T>(fields: T[], others: T[], keyOf: (field: T) => string): T[] {
  const copies = groupBy(others, keyOf);
  return fields.filter((field) => copies.get(keyOf(field))?.pop() === undefined);
}

/**
 * The incoming fields, with the protected ones of `existing` among them. The protected fields of a tag keep their
 * order and lead any new ones, which makes a second overlay change nothing.
 */
export function mergeFields(existing: MarcField[], incoming: MarcField[], isProtected: IsProtected): MarcField[] {
  const kept = existing.filter(isProtected);
  const taken = new Set(lacking(kept, incoming.filter(isProtected), contentOf).map(singlePlaceOf));
  taken.delete(undefined);
  const admitted = incoming.filter((field) => !taken.has(singlePlaceOf(field)));
  const slots = admitted.filter(isProtected);
  const queues = groupBy([...kept, ...lacking(slots, kept, contentOf)], ({ tag }) => tag);
  const slotsByTag = groupBy(slots, ({ tag }) => tag);
  const surplus = new Map(
    [...queues].map(([tag, queue]) => [tag, queue.splice(0, queue.length - (slotsByTag.get(tag)?.length ?? 0))]),
  );
  const merged: MarcField[] = [];
  for (const field of admitted) {
    for (const leading of surplus.get(field.tag) ?? []) merged.push(leading);
    surplus.delete(field.tag);
    merged.push((isProtected(field) && queues.get(field.tag)?.shift()) || field);
  }
  return withFields(merged, [...surplus.values()].flat());
}
