import { groupBy } from '../../lists';
import { type DataField, type IncomingRecord, isDataField, type MarcField, type MarcRecord } from '../records';
import type { Reference } from '../rules/reference';
import { type Expression, type SegmentTerm, type SubfieldTerm, type Term, varies } from './expression';

export interface Source {
  record: IncomingRecord;
  reference: Reference;
  now: Date;
  /** Of its tag, only this repeat is read. */
  only?: DataField;
  lookups?: Record<string, string | undefined>;
}

/** The part of a record that an expression sees. */
export interface Scope {
  source: Source;
  /** Each stands for all the repeats of its tag. */
  pinned: DataField[];
  /** Inside a list: which of a pinned field's equal subfields, or of the equal segments, is read. */
  nth?: number;
}

export const REMOVE = Symbol('remove');

const indexes = new WeakMap<MarcRecord, Map<string, MarcField[]>>();

function tagged(record: IncomingRecord, tag: string): MarcField[] {
  if (!('marc' in record)) return [];
  let index = indexes.get(record.marc);
  if (!index) indexes.set(record.marc, (index = groupBy(record.marc.fields, (field) => field.tag)));
  return index.get(tag) ?? [];
}

export function dataFields(record: IncomingRecord, tag: string): DataField[] {
  return tagged(record, tag).filter(isDataField);
}

export function fieldsIn({ source, pinned }: Scope, tag: string): DataField[] {
  const field = pinned.find((one) => one.tag === tag);
  return field ? [field] : dataFields(source.record, tag);
}

export function subfieldValues(field: DataField, code: string): string[] {
  const values: string[] = [];
  for (const one of field.subfields) if (one.code === code && one.value.trim() !== '') values.push(one.value);
  return values;
}

/** One value for each segment that fits. Blanks stay, so that neighbouring segments can be paired by number. */
export function segmentValues(record: IncomingRecord, term: SegmentTerm): string[] {
  if (!('edifact' in record)) return [];
  const { prefix, qualifier, start, end } = term;
  return record.edifact.segments
    .filter(
      ({ tag, elements }) =>
        tag === term.tag &&
        prefix.every((text, i) => text === '' || elements[i]?.[0] === text) &&
        (qualifier === undefined || elements.at(-1)?.at(-1) === qualifier),
    )
    .map(({ elements }) => elements[prefix.length - 1]?.slice(start, end).join('') ?? '');
}

/** The first alternative that is not blank, or an empty text. Only text runs on from segment to segment. */
export function evaluate(expression: Expression, scope: Scope, isText: boolean): string | typeof REMOVE {
  for (const terms of expression) {
    let text = '';
    let found: boolean | undefined;
    for (const term of terms) {
      if (term.is === 'remove') return REMOVE;
      const part = read(term, scope, isText);
      if (varies(term)) found ||= part.trim() !== '';
      text += part;
    }
    if (found !== false && text.trim() !== '') return text.trim();
  }
  return '';
}

function read(term: Term, scope: Scope, isText: boolean): string {
  const { record, now, lookups } = scope.source;
  switch (term.is) {
    case 'constant':
      return term.text;
    case 'subfield':
      return readSubfield(term, scope);
    case 'control': {
      if (term.tag === 'LDR') return 'marc' in record ? record.marc.leader.slice(term.start, term.end) : '';
      const [field] = tagged(record, term.tag);
      return field && !isDataField(field) ? field.value.slice(term.start, term.end) : '';
    }
    case 'segment': {
      const values = segmentValues(record, term);
      if (scope.nth !== undefined && values.length > 1) return values[scope.nth] ?? '';
      return isText ? values.join('') : (values.find((value) => value.trim() !== '') ?? '');
    }
    case 'lookup':
      return lookups?.[term.name] ?? '';
    default:
      return now.toISOString().slice(0, 10);
  }
}

function readSubfield({ tag, code }: SubfieldTerm, { source, pinned, nth = 0 }: Scope): string {
  const repeat = pinned.find((one) => one.tag === tag);
  if (repeat) {
    const values = subfieldValues(repeat, code);
    return values[values.length > 1 ? nth : 0] ?? '';
  }
  for (const field of tagged(source.record, tag)) {
    const [value] = isDataField(field) ? subfieldValues(field, code) : [];
    if (value !== undefined) return value;
  }
  return '';
}
