import { fits } from '../marc/fields';
import { normalOclc } from '../marc/system-numbers';
import { isObject } from '../objects';
import { type IncomingRecord, isDataField, type MarcRecord } from '../records';
import type { Comparison, Operand, Qualifier } from './comparison-types';
import { dayOf } from './days';

export interface CompiledComparison {
  /** Qualified and in NFC, without blanks or repeats. A static date gives `*`. */
  incoming(record: IncomingRecord): string[];
  /** Likewise, from a MARC record or an entity. */
  existing(subject: MarcRecord | object): string[];
  accepts(incoming: string[], existing: string[]): boolean;
}

type Test = (one: string, other: string) => boolean;
type From<T> = Extract<Operand, { from: T }>;

const RELATIONS = {
  CONTAINS: (whole, part) => whole.includes(part),
  BEGINS_WITH: (whole, part) => whole.startsWith(part),
  ENDS_WITH: (whole, part) => whole.endsWith(part),
} satisfies Record<string, Test>;

const CRITERIA: Record<Comparison['criterion'], Test> = {
  EXACTLY_MATCHES: (incoming, existing) => incoming === existing,
  EXISTING_VALUE_CONTAINS_INCOMING_VALUE: (incoming, existing) => existing.includes(incoming),
  EXISTING_VALUE_BEGINS_WITH_INCOMING_VALUE: (incoming, existing) => existing.startsWith(incoming),
  EXISTING_VALUE_ENDS_WITH_INCOMING_VALUE: (incoming, existing) => existing.endsWith(incoming),
  INCOMING_VALUE_CONTAINS_EXISTING_VALUE: RELATIONS.CONTAINS,
  INCOMING_VALUE_BEGINS_WITH_EXISTING_VALUE: RELATIONS.BEGINS_WITH,
  INCOMING_VALUE_ENDS_WITH_EXISTING_VALUE: RELATIONS.ENDS_WITH,
};

const OUTSIDE_PART = { NUMERICS_ONLY: /\P{Nd}/gu, ALPHANUMERICS_ONLY: /[^\p{L}\p{Nd}]/gu };

const compiled = new WeakMap<Comparison, CompiledComparison>();

/** Gives the same functions for the same comparison. */
export function compileComparison(comparison: Comparison): CompiledComparison {
  let result = compiled.get(comparison);
  if (!result) compiled.set(comparison, (result = compile(comparison)));
  return result;
}

function compile({ incoming, existing, criterion }: Comparison): CompiledComparison {
  const test = incoming.from === 'dates' ? withinDays(incoming) : CRITERIA[criterion];
  const [readIncoming, readExisting] = [readerOf(incoming), readerOf(existing)];
  const [qualifyIncoming, qualifyExisting] = [qualifierOf(incoming.qualifier), qualifierOf(existing.qualifier)];
  const isSystemNumber = incoming.from === 'marc' && incoming.tag === '035';
  return {
    incoming: (record) => {
      const values = readIncoming('marc' in record ? record.marc : {});
      // OCLC numbers are stored in their normal form, so a record would not find its own copy without it.
      return qualifyIncoming(isSystemNumber ? values.flatMap((value) => [value, normalOclc(value)]) : values);
    },
    existing: (subject) => qualifyExisting(readExisting(subject)),
    accepts: (ours, theirs) =>
      ours.some((one) => one !== '' && theirs.some((other) => other !== '' && test(one, other))),
  };
}

function withinDays({ first, last }: From<'dates'>): Test {
  return (_, existing) => {
    const day = dayOf(existing);
    return day !== undefined && first <= day && day <= last;
  };
}

function qualifierOf({ filter, part }: Qualifier): (values: string[]) => string[] {
  const wanted = filter?.text.normalize('NFC') ?? '';
  return (values) => {
    const kept = new Set<string>();
    for (const raw of values) {
      const whole = raw.normalize('NFC');
      if (filter && !RELATIONS[filter.type](whole, wanted)) continue;
      const value = part ? whole.replace(OUTSIDE_PART[part], '') : whole;
      if (value.trim() !== '') kept.add(value);
    }
    return [...kept];
  };
}

function readerOf(operand: Operand): (subject: object) => string[] {
  switch (operand.from) {
    case 'text':
      return () => [operand.text];
    case 'dates':
      return () => ['*'];
    case 'marc':
      return (subject) => marcValues(subject, operand);
    case 'path':
      return pathReader(operand);
  }
}

function marcValues({ fields = [] }: Partial<MarcRecord>, operand: From<'marc'>): string[] {
  const values: string[] = [];
  for (const field of fields) {
    if (!fits(field, operand)) continue;
    if (!isDataField(field)) values.push(field.value);
    else for (const { code, value } of field.subfields) if (code === operand.subfield) values.push(value);
  }
  return values;
}

function pathReader({ path, identifierTypeId }: From<'path'>): (subject: object) => string[] {
  const keys = path.replaceAll('[]', '').split('.').slice(1);
  const collect = (value: unknown, depth: number, values: string[]): string[] => {
    const key = keys[depth];
    if (Array.isArray(value)) for (const item of value) collect(item, depth, values);
    else if (key === undefined) {
      if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') values.push(`${value}`);
    } else if (isObject(value) && Object.hasOwn(value, key)) {
      const ofOtherType = identifierTypeId && depth === keys.length - 1 && value.identifierTypeId !== identifierTypeId;
      if (!ofOtherType) collect(value[key], depth + 1, values);
    }
    return values;
  };
  return (subject) => collect(subject, 0, []);
}
