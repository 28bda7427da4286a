import { type Field, isTelling, type Sample } from './sample';

/** The surest first. A unit can be processed long before it ends, and `settlementDate` may be no more than a plan. */
const ENDINGS = [
  /^(finished|completed|closed|ended|done)$/,
  /^(settled|resolved|delivered)$/,
  /^(finish|complet|clos|resolv|processed$|end$)/,
  /^(settl|deliver)/,
];
const STARTED = /^(start|creat|open|placed$|receiv|beg[aiu]n)/;
const CHANGED = /^(updat|modif|chang)/;
/** These are plans or marks, and say nothing of when the work ended. */
const NO_EVENT = /^(archiv|expir|expect|estimat|planned$|due$|birth)/;
const KIND = /^(type|kind|category)$/;
const ID = /^(id|uuid|key|ref|no|number)$/;

function wordsOf(name: string): string[] {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').toLowerCase();
  return spaced.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
}

const says = (pattern: RegExp) => (field: Field) => wordsOf(field.path).some((word) => pattern.test(word));

/** Such as `delivery.createdAt`, whatever its other words say. */
const isMidway = ({ path }: Field): boolean => {
  const last = wordsOf(path).findLast((word) => [STARTED, CHANGED, ...ENDINGS].some((one) => one.test(word)));
  return last !== undefined && (STARTED.test(last) || CHANGED.test(last));
};

/** Whether a field is named for a collection, as `orderId`, `order_id` and `order.id` are for `orders`. */
function isNamedFor(path: string, collection: string): boolean {
  const stem = wordsOf(path)
    .filter((word) => !ID.test(word))
    .join('');
  return [stem, `${stem}s`, `${stem}es`, stem.replace(/y$/, 'ies')].includes(wordsOf(collection).join(''));
}

export interface Dates {
  started: Field;
  finished: Field;
  /** The name of `finished` says that something has ended. */
  ends: boolean;
  others: Field[];
}

export function guessDates({ fields }: Sample): Dates | undefined {
  const all = fields.filter(({ dates, present }) => dates > present / 2).sort((a, b) => b.dates - a.dates);
  const events = all.filter((field) => !says(NO_EVENT)(field));
  const [ending] = ENDINGS.flatMap((pattern) => events.filter(says(pattern)).filter((one) => !isMidway(one)));
  const finished = ending ?? events.find(says(CHANGED)) ?? events.find(says(STARTED)) ?? events[0];
  if (!finished) return undefined;
  const started = events.find(says(STARTED)) ?? finished;
  return { started, finished, ends: !!ending, others: all.filter((one) => one !== started && one !== finished) };
}

export function guessJourneyType({ fields, size }: Sample): Field | undefined {
  return fields
    .filter(says(KIND))
    .find(({ path, present, ids }) => !path.includes('.') && present === size && ids.size);
}

/** The fields that could identify a unit, `_id` first. One that is named for another collection points there. */
export function possibleIds(parent: Sample, others: Sample[]): Field[] {
  const isOwn = (field: Field): boolean =>
    says(ID)(field) && !others.some(({ collection }) => isNamedFor(field.path, collection));
  return parent.fields.filter((field) => field.ids.size === parent.size && isOwn(field));
}

/** The fields of a child that are worth looking up among the parent's ids, the likeliest first. */
export function possibleLinks(parent: Sample, id: Field, child: Sample): Field[] {
  const isNamed = ({ path }: Field): boolean =>
    isNamedFor(path, parent.collection) || (path === id.path && !['_id', 'id'].includes(path));
  const sharesValues = ({ ids }: Field): boolean => [...ids].some(([key, one]) => id.ids.has(key) && isTelling(one));
  // The parent's own reference to this collection would look the same from the other side.
  const usable = child.fields.filter(({ ids, path }) => ids.size > 0 && (path !== '_id' || id.path === '_id'));
  return [...new Set([...usable.filter(isNamed), ...usable.filter(sharesValues)])];
}
