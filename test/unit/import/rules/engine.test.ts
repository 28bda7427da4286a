import {
  calling,
  constant,
  delimited,
  each,
  entity,
  entityPerSubfield,
  joined,
  when,
} from '../../../../domain/import/rules/defaults/builders';
import { compileRules } from '../../../../domain/import/rules/index';
import { Reference } from '../../../../domain/import/rules/reference';
import { marc } from '../../../support/profiles';
import { problemFrom, withNames } from './samples';

const reference = new Reference();
const mapped = (rules, ...lines) => withNames(compileRules(rules, reference)(marc(...lines)), reference);
const byPattern = (oclc_regex) => calling('set_identifier_type_id_by_value', { names: ['ISBN', 'OCLC'], oclc_regex });

describe('functions', () => {
  const roles = { contributorCodeSubfield: '4', contributorNameSubfield: 'e' };

  test.each([
    ['trim', undefined, '$a x ', 'x'],
    ['trim_period', undefined, '$ax..', 'x.'],
    ['trim_punctuation', undefined, '$aWells, H. G.', 'Wells, H. G.'],
    ['trim_punctuation', undefined, '$aWells, H,.', 'Wells, H.'],
    ['trim_punctuation', undefined, '$aWells, Herbert, ', 'Wells, Herbert'],
    ['remove_ending_punc', undefined, '$ax :', 'x '],
    ['remove_ending_punc, TRIM', undefined, '$ax :', 'x'],
    ['remove_substring', { substring: '.' }, '$a1.2.3', '123'],
    ['remove_prefix_by_indicator', undefined, '14 $aThe end of The road', 'end of The road'],
    ['remove_prefix_by_indicator', undefined, '14 $aHe\u0304 polis', 'polis'],
    ['remove_prefix_by_indicator', undefined, '14 $aH\u0113 polis', 'polis'],
    ['remove_prefix_by_indicator', undefined, '19 $aIt', 'It'],
    ['capitalize', undefined, '$aétude', 'Étude'],
    ['capitalize', undefined, '$aქართული', 'ქართული'],
    ['char_select', { from: 1, to: 3 }, '$aabcd', 'bc'],
    ['char_select', { from: 1, to: 9 }, '$aabcd', undefined],
    [
      'concat_subfields_by_name',
      { subfieldsToConcat: ['c', 'q'], subfieldsToStopConcat: ['z'] },
      '$q0$a1$q2$c3$z4$q5',
      '1 3 2',
    ],
    ['set_publisher_role', undefined, '_2 $ax', 'Distribution'],
    ['set_publisher_role', undefined, '_4 $ax', undefined],
    ['set_note_staff_only_via_indicator', undefined, '0_ $ax', 'true'],
    ['set_contributor_type_id', undefined, '$aILL', 'Illustrator'],
    ['set_contributor_type_id', undefined, '$aillustrator', undefined],
    ['set_contributor_type_text', undefined, '$atrl', 'Translator'],
    ['set_contributor_type_text', undefined, '$afriend', 'friend'],
    ['set_contributor_type_id_by_code_or_name', roles, '$ax$eeditor.$4zzz$4trl', 'Translator'],
    ['set_contributor_type_id_by_code_or_name', roles, '$ax$efriend,$eeditor.', 'Editor'],
    ['set_instance_type_id', undefined, '$atext~nonsense', 'text'],
    ['set_instance_type_id', { unspecifiedInstanceTypeCode: 'xxx' }, '$anonsense', 'other'],
    ['set_instance_format_id', undefined, '$avideodisc', 'video -- videodisc'],
    ['set_instance_format_id', undefined, '$aother', undefined],
    ['set_date_type_id', undefined, '$a990101x', 'No attempt to code'],
    ['set_electronic_access_relations_id', undefined, '42 $ax', 'Related resource'],
    ['set_electronic_access_relations_id', undefined, '4_ $ax', 'No information provided'],
  ])('%s %j reads %s', (type, parameter, field, title) => {
    expect(mapped({ 245: [each('title', 'a', calling(type, parameter))] }, `245 ${field}`).title).toBe(title);
  });

  test('a pattern must match the whole value', () => {
    const rules = { '035': [each('editions', 'a', byPattern('on\\d+|x'))] };
    expect(mapped(rules, '035 $aon1', '035 $aon1b', '035 $abx').editions).toEqual(['OCLC', 'ISBN', 'ISBN']);
  });
});

describe('keys', () => {
  const editions = (entries, ...fields) => mapped({ 250: entries }, ...fields.map((field) => `250 ${field}`)).editions;
  const ifLeader = (value, result) => ({
    conditions: [{ type: 'char_select', parameter: { from: 7, to: 8 }, LDR: true, value }],
    value: result,
  });

  test.each([
    ['rules run on each subfield', each('editions', 'ab', calling('trim_period')), ['1 2 3']],
    ['applyRulesOnConcatenatedData', joined('editions', 'ab', calling('trim_period')), ['1. 2. 3']],
    ['subFieldDelimiter', each('editions', 'ab', delimited(['a', '+'], ['b', '-'], ['', '/'])), ['1.+3./2.']],
    ['ignoreSubsequentSubfields', each('editions', 'ab', { ignoreSubsequentSubfields: true }), ['1. 2.']],
    ['entityPerRepeatedSubfield', entityPerSubfield(each('editions', 'a')), ['1.', '3.']],
    [
      'subFieldSplit',
      entityPerSubfield(each('editions', 'b', { subFieldSplit: { type: 'split_every', value: '1' } })),
      ['2', '.'],
    ],
    ['requiredSubfield that is there', each('editions', 'b', { requiredSubfield: ['a'] }), ['2.']],
    ['requiredSubfield that is not', each('editions', 'b', { requiredSubfield: ['a', 'c'] }), []],
    ['exclusiveSubfield', each('editions', 'b', { exclusiveSubfield: ['a', 'c'] }), []],
    ['a constant', joined('editions', 'a', constant('x')), ['x']],
    ['a constant without its subfield', joined('editions', 'z', constant('x')), []],
    [
      'the first constant whose conditions are met',
      each('editions', 'b', { rules: [ifLeader('s', 'serial'), ifLeader('m', 'book')] }),
      ['book'],
    ],
    ['the value itself when no condition is met', each('editions', 'b', { rules: [ifLeader('s', 'serial')] }), ['2.']],
  ])('%s', (_, entry, expected) => {
    expect(editions([entry], '$a1.$b2.$a3.')).toEqual(expected);
  });

  test('an entry without indicators takes the fields that no other takes', () => {
    const entries = [
      each('editions', 'a'),
      when('1', '2', each('editions', 'b')),
      when(' ', '*', each('editions', 'c')),
    ];
    expect(editions(entries, '12 $aA$bB$cC', '13 $aA$bB$cC', '_3 $aA$bB$cC')).toEqual(['B', 'A', 'C']);
  });

  test('ignoreSubsequentFields starts anew with each record', () => {
    const toInstance = compileRules({ 250: [each('editions', 'a', { ignoreSubsequentFields: true })] }, reference);
    const record = marc('250 $a1', '250 $a2');
    expect([toInstance(record).editions, toInstance(record).editions]).toEqual([['1'], ['1']]);
  });

  test('plain entries fill one object, and each entity its own', () => {
    const rules = {
      260: [each('publication.place', 'a'), entity(each('publication.place', 'e')), each('publication.publisher', 'b')],
    };
    expect(mapped(rules, '260 $aA$bB$eE').publication).toEqual([{ place: 'A', publisher: 'B' }, { place: 'E' }]);
  });

  test('an id or boolean given for each of several subfields counts once', () => {
    const type = each('notes.instanceNoteTypeId', 'a', calling('set_note_type_id', { name: 'summary' }));
    const rules = { 590: [entity(each('notes.note', 'a'), type, each('notes.staffOnly', 'a', constant('true')))] };
    expect(mapped(rules, '590 $a1$a2').notes).toEqual([
      { note: '1 2', instanceNoteTypeId: 'Summary', staffOnly: true },
    ]);
  });

  test('a data field overrules a control field that follows it', () => {
    const type = calling('set_instance_type_id');
    const rules = { '008': [each('instanceTypeId', '', type)], 336: [each('instanceTypeId', 'b', type)] };
    expect(mapped(rules, '336 $btxt', '008 x').instanceTypeId).toBe('text');
  });
});

describe('refusals', () => {
  const title = (...options) => ({ 245: [each('title', 'a', ...options)] });

  test.each([
    [null, 'RULES-010', 'not an object'],
    [[], 'RULES-010', 'not an object'],
    [{}, 'RULES-010', 'not an object'],
    [{ 24: [] }, 'RULES-011', 'for 24'],
    [{ 100: [], 245: {} }, 'RULES-011', 'for 245'],
    [{ 245: [null] }, 'RULES-011', 'entry 1'],
    [{ 245: Array(201).fill({ target: 'title' }) }, 'RULES-011', 'more than 200'],
    [title({ subfield: ['a', 'bc'] }), 'RULES-011', 'entry 1 > subfield > 2'],
    [title(calling('char_select', { from: 1 })), 'RULES-011', '"to"'],
    [title(calling('set_note_type_id')), 'RULES-011', '"name"'],
    [title({ subFieldSplit: { type: 'split_every', value: '0' } }), 'RULES-011', 'split_every'],
    [title(byPattern('a)(b')), 'RULES-011', 'regular expression'],
    [title(byPattern('(a+)+b')), 'RULES-011', 'no repeated group'],
    [title(byPattern('.*.*.*.*.*x')), 'RULES-011', '3 repeats'],
    [title({ subfields: [] }), 'RULES-012', '245 use the key "subfields"'],
    [{ 245: [entity(each('title', 'a', { entity: [] }))] }, 'RULES-012', '"entity"'],
    [{ '008': [when('1', '*', each('title', ''))] }, 'RULES-012', '008 use the key "indicators"'],
    [title(calling('trim', { side: 'left' })), 'RULES-012', '"side"'],
    [
      title({ rules: [{ conditions: [{ type: 'custom', value: 'DATA' }] }] }),
      'RULES-013',
      '245 use the function "custom"',
    ],
    [title(calling('trim, set_holdings_type_id')), 'RULES-013', '"set_holdings_type_id"'],
    [title(calling('constructor')), 'RULES-013', '"constructor"'],
    [title({ subFieldSplit: { type: 'custom', value: 'DATA' } }), 'RULES-013', '"custom"'],
    [title({ target: 'notes.notes' }), 'RULES-014', 'did you mean "notes.note"'],
    [title({ target: '__proto__.x' }), 'RULES-014', '245 map to "__proto__.x"'],
    [
      title(calling('set_note_type_id', { name: 'Donor' })),
      'RULES-015',
      '"Donor", which is not among the instanceNoteTypes',
    ],
  ])('%# is refused by name', (rules, code, words) => {
    expect(problemFrom(() => compileRules(rules, reference))).toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });
});
