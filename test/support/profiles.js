/** Builders of FOLIO's snapshot JSON, and of MARC records. */

const BIB = 'MARC_BIBLIOGRAPHIC';
const TYPE_BY_ROOT = { holdingsrecord: 'HOLDINGS' };

const ordered = (items, more = {}) => items.map((item, order) => ({ ...item, order, ...more }));
const wrapper = (type, content, children = []) => ({
  contentType: `${type}_PROFILE`,
  content,
  childSnapshotWrappers: children,
});

function job(...children) {
  return wrapper('JOB', { id: 'test-profile', name: 'Test profile', dataType: 'MARC' }, ordered(children));
}

function edifactJob(...children) {
  const snapshot = job(...children);
  return { ...snapshot, content: { ...snapshot.content, dataType: 'EDIFACT' } };
}

/**
 * `more` goes into the action's content (`name`, `remove9Subfields`), except for what belongs to its mapping:
 * `incomingRecordType`, `marcMappingDetails` and `marcFieldProtectionSettings`.
 */
function action(verb, folioRecord, fields = [], more = {}) {
  const {
    name = `${verb} ${folioRecord}`,
    incomingRecordType = folioRecord === 'INVOICE' ? 'EDIFACT_INVOICE' : BIB,
    marcMappingDetails = [],
    marcFieldProtectionSettings = [],
    ...content
  } = more;
  const mapping = wrapper('MAPPING', {
    name,
    incomingRecordType,
    existingRecordType: folioRecord,
    marcFieldProtectionSettings,
    mappingDetails: {
      recordType: folioRecord,
      mappingFields: fields,
      marcMappingDetails: ordered(marcMappingDetails),
      ...(folioRecord === BIB && verb !== 'CREATE' && { marcMappingOption: verb }),
    },
  });
  return wrapper('ACTION', { name, action: verb, folioRecord, ...content }, [mapping]);
}

/** Takes FOLIO's marcMappingDetails. */
function modify(details) {
  return action('MODIFY', BIB, [], { marcMappingDetails: details });
}

function field(path, value, more = {}) {
  return { name: path.split('.').at(-1).replace('[]', ''), enabled: 'true', path, value, subfields: [], ...more };
}

function repeated(path, repeatableFieldAction, ...entries) {
  return field(path, '', { repeatableFieldAction, subfields: ordered(entries.map((fields) => ({ path, fields }))) });
}

function staticDetails({ text, number, exactDate, fromDate, toDate }) {
  if (text !== undefined) return { staticValueType: 'TEXT', text };
  if (number !== undefined) return { staticValueType: 'NUMBER', number };
  return exactDate ? { staticValueType: 'EXACT_DATE', exactDate } : { staticValueType: 'DATE_RANGE', fromDate, toDate };
}

function sideOf(side, qualifier, identifierTypeId) {
  if (typeof side !== 'string') {
    const expression = { dataValueType: 'STATIC_VALUE', staticValueDetails: staticDetails(side), qualifier };
    return { type: 'STATIC_VALUE', expression };
  }
  const [, tag, indicator1 = '*', indicator2 = '*', recordSubfield = ''] =
    /^(\d{3})(?:(.)(.)(?=\$))?(?:\$(.))?$/.exec(side) ?? [];
  const labels = tag
    ? { field: tag, indicator1, indicator2, recordSubfield }
    : { field: side, ...(identifierTypeId && { identifierTypeId }) };
  const fields = Object.entries(labels).map(([label, value]) => ({ label, value }));
  const root = side.split('.')[0];
  const type = tag ? BIB : (TYPE_BY_ROOT[root] ?? root.toUpperCase());
  return { type, expression: { dataValueType: 'VALUE_FROM_RECORD', fields, qualifier } };
}

/**
 * A side is '001', '035$a' (any indicators), '999ff$i', '0359 $a' or 'instance.hrid'. The incoming one may also be
 * { text }, { number }, { exactDate } or { fromDate, toDate }. Qualifiers are FOLIO's, such as
 * { qualifierType: 'BEGINS_WITH', qualifierValue: '(OCoLC)', comparisonPart: 'NUMERICS_ONLY' }.
 */
function match(incoming, existing, options = {}) {
  const { onMatch = [], onNonMatch = [], criterion = 'EXACTLY_MATCHES', ...rest } = options;
  const { incomingQualifier, existingQualifier, identifierTypeId, ...more } = rest;
  const from = sideOf(incoming, incomingQualifier);
  const to = sideOf(existing, existingQualifier, identifierTypeId);
  const types = { incomingRecordType: from.type, existingRecordType: to.type };
  const detail = {
    ...types,
    incomingMatchExpression: from.expression,
    existingMatchExpression: to.expression,
    matchCriterion: criterion,
  };
  const name = `${typeof incoming === 'string' ? incoming : 'static value'} to ${existing}`;
  return wrapper('MATCH', { name, ...types, matchDetails: [detail], ...more }, [
    ...ordered(onMatch, { reactTo: 'MATCH' }),
    ...ordered(onNonMatch, { reactTo: 'NON_MATCH' }),
  ]);
}

function marcField(line) {
  const tag = line.slice(0, 3);
  if (tag < '010') return { tag, value: line.slice(4) };
  const [head, ...parts] = line.slice(4).split('$');
  const [ind1, ind2] = head.padEnd(2).replace(/[\\_#]/g, ' ');
  return { tag, ind1, ind2, subfields: parts.map((part) => ({ code: part[0], value: part.slice(1) })) };
}

/** Takes lines such as 'LDR 00000cam…', '001 abc', '245 10 $aTitle$bmore', '650 _0 $aCats' and '500 $aNote'. */
function marc(...lines) {
  const isLeader = (line) => line.startsWith('LDR ');
  return {
    leader: lines.find(isLeader)?.slice(4) ?? '00000nam a2200000 a 4500',
    fields: lines.filter((line) => !isLeader(line)).map(marcField),
  };
}

/** A record's fields as `marc` takes them. Two blank indicators are left out. */
function linesOf(record) {
  return record.fields.map(({ tag, value, ind1, ind2, subfields }) => {
    if (!subfields) return `${tag} ${value}`;
    const indicators = ind1 + ind2 === '  ' ? '' : `${(ind1 + ind2).replaceAll(' ', '_')} `;
    return `${tag} ${indicators}${subfields.map((one) => `$${one.code}${one.value}`).join('')}`;
  });
}

module.exports = { job, edifactJob, action, modify, field, repeated, match, marc, linesOf };
