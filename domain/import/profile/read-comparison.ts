import { isControlTag, SUBFIELD_CODE, TAG } from '../marc/fields';
import type { Comparison, Operand, Qualifier } from './comparison-types';
import { dayOf } from './days';
import { Part } from './part';

const MAX_ENTRIES = 100;
const RELATIONS = ['CONTAINS', 'BEGINS_WITH', 'ENDS_WITH'] as const;
const CRITERIA: Array<Comparison['criterion']> = [
  'EXACTLY_MATCHES',
  ...RELATIONS.map((relation) => `EXISTING_VALUE_${relation}_INCOMING_VALUE` as const),
  ...RELATIONS.map((relation) => `INCOMING_VALUE_${relation}_EXISTING_VALUE` as const),
];
const MARC_LABELS = ['field', 'indicator1', 'indicator2', 'recordSubfield'];
const PATH = /^\w+(\.\w+(\[\])?){1,10}$/;
/** Stands where a problem has been reported. */
const NOTHING: Operand = { from: 'text', text: '', qualifier: {} };

/** Reads the matchDetails of a match profile's content. */
export function readComparison(content: Part, incomingType: string, existingType: string): Comparison {
  const known = content.problems.length;
  const [detail, ...others] = content.parts('matchDetails', MAX_ENTRIES);
  if (!detail) {
    if (content.problems.length === known) content.report('noDetails');
    return { incoming: NOTHING, existing: NOTHING, criterion: 'EXACTLY_MATCHES' };
  }
  if (others.length > 0) content.refuse('more than one entry in matchDetails (a sub-match can test the second)');
  for (const [key, wanted] of Object.entries({ incomingRecordType: incomingType, existingRecordType: existingType })) {
    const found = detail.text(key);
    if (found && wanted && found !== wanted) {
      content.report('otherRecordType', { wanted, found, part: `the ${key} of its matchDetails` });
    }
  }
  const criterion = detail.oneOf('matchCriterion', CRITERIA) ?? 'EXACTLY_MATCHES';
  const incoming = readIncoming(detail.part('incomingMatchExpression'), incomingType);
  const existing = readExisting(detail.part('existingMatchExpression'), existingType);
  if (incoming.from === 'dates') {
    if (criterion !== 'EXACTLY_MATCHES') content.refuse(`${criterion} with a static date`);
    if (incoming.qualifier.filter || incoming.qualifier.part || existing.qualifier.part) {
      content.refuse('a qualifier or comparison part on a date');
    }
  }
  return { incoming, existing, criterion };
}

function isStatic(expression: Part, recordType: string): boolean {
  const type = expression.optional('dataValueType', ['VALUE_FROM_RECORD', 'STATIC_VALUE']);
  return type === 'STATIC_VALUE' || recordType === 'STATIC_VALUE';
}

function readIncoming(expression: Part, recordType: string): Operand {
  if (isStatic(expression, recordType)) return readStatic(expression);
  if (recordType.startsWith('MARC_')) return readMarc(expression, 'incoming');
  if (recordType) expression.refuse(`a match on incoming ${recordType} records`);
  return NOTHING;
}

function readExisting(expression: Part, recordType: string): Operand {
  if (isStatic(expression, recordType)) expression.refuse('a static value on the existing side');
  else if (recordType) return recordType.startsWith('MARC_') ? readMarc(expression, 'existing') : readPath(expression);
  return NOTHING;
}

function readQualifier(expression: Part): Qualifier {
  const qualifier = expression.part('qualifier');
  const text = qualifier.text('qualifierValue');
  const type = text ? qualifier.oneOf('qualifierType', RELATIONS) : qualifier.optional('qualifierType', RELATIONS);
  const part = qualifier.optional('comparisonPart', ['NUMERICS_ONLY', 'ALPHANUMERICS_ONLY']);
  return { ...(type && text && { filter: { type, text } }), ...(part && { part }) };
}

/** Turns the list of labels and values into one object. */
function readLabels(expression: Part, side: string, allowed: string[]): Part {
  const values = new Map<string, string>();
  for (const field of expression.parts('fields', MAX_ENTRIES)) {
    const [label, value] = [field.text('label'), field.text('value')];
    if (value.trim() === '') continue;
    if (!allowed.includes(label)) expression.refuse(`the label "${label}" on the ${side} side of a match`);
    else if (values.has(label)) expression.refuse(`the label "${label}" twice on the ${side} side of a match`);
    else values.set(label, value.trim());
  }
  return new Part(Object.fromEntries(values), expression.node, expression.problems, `the ${side} `);
}

function readMarc(expression: Part, side: string): Operand {
  const labels = readLabels(expression, side, MARC_LABELS);
  const qualifier = readQualifier(expression);
  if (labels.text('field').toUpperCase() === 'LDR') labels.refuse('a match on the leader');
  const tag = labels.required('field', 'a MARC tag such as 035', TAG);
  if (tag === '' || isControlTag(tag)) {
    if (tag && labels.has('recordSubfield') && labels.text('recordSubfield') !== '*') {
      labels.expected('recordSubfield', `empty for the control field ${tag}`);
    }
    return { from: 'marc', tag, ind1: '*', ind2: '*', subfield: '', qualifier };
  }
  const subfield = labels.required('recordSubfield', 'one letter or digit', SUBFIELD_CODE);
  const [ind1, ind2] = [labels.indicator('indicator1'), labels.indicator('indicator2')];
  return { from: 'marc', tag, ind1, ind2, subfield, qualifier };
}

function readPath(expression: Part): Operand {
  const labels = readLabels(expression, 'existing', ['field', 'identifierTypeId']);
  const path = labels.required('field', 'a path such as instance.hrid', PATH);
  const identifierTypeId = labels.text('identifierTypeId');
  if (path && identifierTypeId && !path.endsWith('.identifiers[].value'))
    labels.refuse(`an identifier type on ${path}`);
  return { from: 'path', path, ...(identifierTypeId && { identifierTypeId }), qualifier: readQualifier(expression) };
}

function readStatic(expression: Part): Operand {
  const details = expression.part('staticValueDetails');
  const qualifier = readQualifier(expression);
  const day = (key: string): string => {
    const found = dayOf(details.json[key]);
    if (!found) details.expected(key, 'a date such as 2024-12-31');
    return found ?? '';
  };
  const type = details.oneOf('staticValueType', ['TEXT', 'NUMBER', 'EXACT_DATE', 'DATE_RANGE']);
  if (!type) return NOTHING;
  if (type === 'TEXT') return { from: 'text', text: details.required('text'), qualifier };
  if (type === 'NUMBER') return { from: 'text', text: details.required('number', 'a number'), qualifier };
  const first = day(type === 'EXACT_DATE' ? 'exactDate' : 'fromDate');
  const last = type === 'EXACT_DATE' ? first : day('toDate');
  if (last && last < first) details.expected('toDate', `${first} or later`);
  return { from: 'dates', first, last, qualifier };
}
