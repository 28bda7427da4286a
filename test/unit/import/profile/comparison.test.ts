import { compileComparison } from '../../../../domain/import/profile/comparison';
import { readProfile } from '../../../../domain/import/profile/read';
import { action, job, marc, match } from '../../../support/profiles';

function compiled(incoming, existing, options?) {
  const { profile } = readProfile(job(match(incoming, existing, { onMatch: [action('CREATE', 'ITEM')], ...options })));
  return compileComparison(profile.steps[0].comparison);
}

const bib = (...lines) => ({ recordType: 'MARC_BIBLIOGRAPHIC', marc: marc(...lines) });
const matches = (one, record, subject) => one.accepts(one.incoming(record), one.existing(subject));

test.each([
  ['EXACTLY_MATCHES', ['abc']],
  ['EXISTING_VALUE_CONTAINS_INCOMING_VALUE', ['abc', 'abc-', '-abc', '-abc-']],
  ['EXISTING_VALUE_BEGINS_WITH_INCOMING_VALUE', ['abc', 'abc-']],
  ['EXISTING_VALUE_ENDS_WITH_INCOMING_VALUE', ['abc', '-abc']],
  ['INCOMING_VALUE_CONTAINS_EXISTING_VALUE', ['abc', 'a', 'b', 'c']],
  ['INCOMING_VALUE_BEGINS_WITH_EXISTING_VALUE', ['abc', 'a']],
  ['INCOMING_VALUE_ENDS_WITH_EXISTING_VALUE', ['abc', 'c']],
])('by %s, abc finds %j, and nothing finds an empty value', (criterion, found) => {
  const one = compiled('001', 'instance.hrid', { criterion });
  const hrids = ['abc', 'ABC', 'abc-', '-abc', '-abc-', 'a', 'b', 'c', '', ' '];
  expect(hrids.filter((hrid) => matches(one, bib('001 abc'), { hrid }))).toEqual(found);
  expect(hrids.filter((hrid) => matches(one, bib('001 ', '001  '), { hrid }))).toEqual([]);
});

test.each([
  ['001', ['id']],
  ['024$a', ['blank', 'again', 'nine', 'both']],
  ['024  $a', ['blank', 'again']],
  ['0249 $a', ['nine']],
  ['0249*$a', ['nine', 'both']],
  ['024$z', ['old']],
])('%j reads %j on either side', (side, values) => {
  const record = bib('001 id', '024 $ablank$zold$aagain', '024 9_ $anine', '024 91 $aboth$anine');
  const one = compiled(side, side);
  expect([one.incoming(record), one.existing(record.marc)]).toEqual([values, values]);
});

test.each([
  [{ qualifierType: 'BEGINS_WITH', qualifierValue: '(X)' }, ['(X)12-3']],
  [{ qualifierType: 'ENDS_WITH', qualifierValue: 'é' }, ['(x)٤ é']],
  [{ qualifierType: 'CONTAINS', qualifierValue: '.' }, ['n.a']],
  [{ comparisonPart: 'NUMERICS_ONLY' }, ['123', '٤']],
  [{ comparisonPart: 'ALPHANUMERICS_ONLY' }, ['X123', 'x٤é', 'na']],
  [{ qualifierType: 'BEGINS_WITH', qualifierValue: '(X)', comparisonPart: 'NUMERICS_ONLY' }, ['123']],
  [{ qualifierType: null, qualifierValue: null }, ['(X)12-3', '(x)٤ é', 'n.a']],
])('the qualifier %j leaves %j, in NFC', (qualifier, values) => {
  const record = bib('024 $a(X)12-3$a(x)٤ e\u0301$an.a');
  const one = compiled('024$a', '024$a', { incomingQualifier: qualifier, existingQualifier: qualifier });
  expect([one.incoming(record), one.existing(record.marc)]).toEqual([values, values]);
});

test('an OCLC number finds its stored, normal form', () => {
  expect(matches(compiled('035$a', '035$a'), bib('035 $a(OCoLC)ocm00123'), marc('035 $a(OCoLC)123'))).toBe(true);
});

test.each([
  ['holdingsrecord.electronicAccess[].uri', ['u1', 'u2']],
  ['holdingsrecord.formerIds[]', ['f']],
  ['item.status.name', ['Available']],
  ['item.copies', ['2']],
  ['item.discoverySuppress', ['false']],
  ['item.status', []],
  ['item.status.name.length', []],
  ['item.constructor.name', []],
])('the path %s reads %j', (path, values) => {
  const electronicAccess = [{ uri: 'u1' }, {}, null, { uri: 'u2' }];
  const entity = {
    electronicAccess,
    formerIds: ['f'],
    status: { name: 'Available' },
    copies: 2,
    discoverySuppress: false,
  };
  expect(compiled('001', path).existing(entity)).toEqual(values);
});

test('identifiers are read by their type', () => {
  const identifiers = ['isbn', 'issn'].map((identifierTypeId) => ({
    identifierTypeId,
    value: `an ${identifierTypeId}`,
  }));
  const read = (options?) => compiled('020$a', 'instance.identifiers[].value', options).existing({ identifiers });
  expect(read({ identifierTypeId: 'issn' })).toEqual(['an issn']);
  expect(read()).toEqual(['an isbn', 'an issn']);
});

const MARCH = { fromDate: '2024-03-01T00:00:00.000+0000', toDate: Date.UTC(2024, 2, 31) };

test.each([
  [{ text: 'Main' }, 'Main', true],
  [{ text: 'Main' }, 'Annex', false],
  [{ number: 0 }, 0, true],
  [{ number: '12' }, '120', false],
  [{ exactDate: '2024-03-01' }, '2024-03-01T23:59:59.999Z', true],
  [{ exactDate: '2024-03-01' }, '2024-03-01T23:30:00-01:00', false],
  [MARCH, '2024-03-01', true],
  [MARCH, '2024-03-31T12:00:00.000+00:00', true],
  [MARCH, '2024-04-01', false],
  [MARCH, '2024-02-29', false],
  [MARCH, '*', false],
])('the static value %j against %j gives %s', (side, value, result) => {
  expect(matches(compiled(side, 'item.value'), bib(), { value })).toBe(result);
});
