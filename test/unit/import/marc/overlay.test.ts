import fc from 'fast-check';
import { overlayRecord } from '../../../../domain/import/marc/overlay';
import { readProtections } from '../../../../domain/import/marc/protections';
import { linesOf, marc } from '../../../support/profiles';

const listing = (field, subfield, indicator1 = '*') => ({
  option: 'UPDATE',
  details: [{ field: { field, indicator1, indicator2: '*', subfields: [{ subfield }] } }],
});
const overlay = (existing, incoming, settings = [], edits?) =>
  linesOf(overlayRecord(marc(...existing), marc(...incoming), { protections: readProtections(settings), edits }));

const [A, B] = ['856 40 $uhttp://a', '856 41 $uhttp://b'];

describe.each([[[A, A, B]], [[A, B, A]], [[B, A, A]]])(
  'three 856s, two identical, survive two overlays: %j',
  (links) => {
    test.each([
      ['incoming', [], links, []],
      ['incoming and unprotected', links, links, []],
      ['incoming, then protected', [], links, [{ field: '856' }]],
      ['protected', links, [], [{ field: '856' }]],
      ['protected and incoming', links, links, [{ field: '856' }]],
      ['protected, and incoming backwards', links, links.toReversed(), [{ field: '856' }]],
      ['protected, and one incoming', links, [A], [{ field: '856' }]],
      ['twins protected, and all incoming', links, links, [{ field: '856', indicator2: '0' }]],
    ])('%s', (_, existing, incoming, settings) => {
      for (const edits of [undefined, listing('856', '*'), listing('856', 'u')]) {
        const record = (own) => ['001 in1', '245 $aTitle', ...own, '900 $aLocal'];
        const once = overlay(record(existing), record(incoming), settings, edits);
        expect(once).toEqual(record(links));
        expect(overlay(once, record(incoming), settings, edits)).toEqual(record(links));
      }
    });
  },
);

test('all is replaced but 001 and 999 ff, and the incoming 001 is kept in 035', () => {
  const existing = ['001 in1', '245 $aOld', '500 $aGone', '999 $aLocal', '999 ff $iours'];
  const incoming = ['001 v7', '003 Vendor', '245 $aNew', '999 ff $itheirs', '999 $aVendor'];
  expect(overlay(existing, incoming)).toEqual([
    '001 in1',
    '035 $a(Vendor)v7',
    '245 $aNew',
    '999 ff $iours',
    '999 $aVendor',
  ]);
});

test('the leader comes in, unless only listed fields do', () => {
  const leader = (edits?) => overlayRecord(marc('LDR old'), marc('LDR new'), { protections: [], edits }).leader;
  expect([leader(), leader({ option: 'UPDATE', details: [] }), leader(listing('856', '*'))]).toEqual([
    'new',
    'new',
    'old',
  ]);
});

test.each([
  ['a repeatable field is joined', { field: '590' }, ['590 $aOurs'], ['590 $aNew'], ['590 $aOurs', '590 $aNew']],
  ['a single field stays alone', { field: '245' }, ['245 10 $aOurs'], ['245 00 $aNew'], ['245 10 $aOurs']],
  ['a main entry keeps out any other', { field: '100' }, ['100 $aOurs'], ['110 $aNew'], ['100 $aOurs']],
  ['a control field stays', { field: '008', indicator1: '', subfield: '' }, ['008 ours'], ['008 new'], ['008 ours']],
  ['007 repeats', { field: '007' }, ['007 ours'], ['007 new'], ['007 ours', '007 new']],
  ['a field that is absent comes in', { field: '245' }, [], ['245 $aNew'], ['245 $aNew']],
  [
    'an empty indicator is a blank',
    { field: '590', indicator1: '' },
    ['590 $aOurs', '590 1_ $aGone'],
    [],
    ['590 $aOurs'],
  ],
  ['NFC and NFD are one', { field: '590' }, ['590 $a\u00e9'], ['590 $ae\u0301'], ['590 $a\u00e9']],
  [
    'any tag, by subfield and data',
    { field: '*', subfield: '5', data: 'NIC' },
    ['008 NIC', '500 $aOurs$5x$5NIC', '500 $aNIC', '700 $aGone$5DLC'],
    ['245 $aNew', '650 $aNew'],
    ['245 $aNew', '500 $aOurs$5x$5NIC', '650 $aNew'],
  ],
])('protection: %s', (_, setting, existing, incoming, result) => {
  expect(overlay(existing, incoming, [setting])).toEqual(result);
});

test('an override lifts only the protection that equals it', () => {
  const settings = [
    { field: '590' },
    { field: '591' },
    { field: '590', override: true },
    { field: '591', subfield: 'a', override: true },
  ];
  expect(overlay(['590 $aGone', '591 $aOurs'], [], settings)).toEqual(['591 $aOurs']);
});

test.each([
  [listing('650', '*'), ['650 1_ $aNew$xOne', '650 2_ $aNewer$xTwo']],
  [listing('650', '*', '1'), ['650 1_ $aNew$xOne']],
  [listing('650', '*', '2'), ['650 1_ $aOld$vForm', '650 2_ $aNewer$xTwo']],
  [listing('650', 'a'), ['650 1_ $aNew$vForm', '650 2_ $aNewer$xTwo']],
  [listing('650', 'x', '1'), ['650 1_ $aOld$vForm$xOne']],
  [listing('650', 'v'), ['650 1_ $aOld$vForm']],
  [listing('700', '*'), ['650 1_ $aOld$vForm']],
])('only listed fields are updated: %#', (edits, subjects) => {
  const incoming = ['245 $aNew', '650 1_ $aNew$xOne', '650 2_ $aNewer$xTwo'];
  const record = (own) => ['245 $aOld', ...own, '700 $aOld'];
  expect(overlay(record(['650 1_ $aOld$vForm']), incoming, [], edits)).toEqual(record(subjects));
});

test.each([
  [listing('008', ''), [], ['008 new', '100 $aOld', '245 $aOld']],
  [listing('110', '*'), [], ['008 old', '110 $aNew', '245 $aOld']],
  [listing('110', '*'), [{ field: '100' }], ['008 old', '100 $aOld', '245 $aOld']],
  [listing('245', 'a'), [{ field: '245' }], ['008 old', '100 $aOld', '245 $aOld']],
])('a listed field that cannot repeat stays single: %#', (edits, settings, result) => {
  expect(
    overlay(['008 old', '100 $aOld', '245 $aOld'], ['008 new', '110 $aNew', '245 $aNew'], settings, edits),
  ).toEqual(result);
});

describe('for any records and protections', () => {
  const tag = fc.constantFrom('035', '100', '110', '245', '500', '590', '856');
  const line = fc.oneof(
    fc.constantFrom('001 a', '001 b', '003 X', '007 a', '007 b', '008 a', '008 b', '999 ff $ia', '999 ff $ib'),
    {
      weight: 4,
      arbitrary: fc.tuple(tag, fc.constantFrom(' $ax', ' $ay', ' 1_ $ax', ' $ax$5y')).map((parts) => parts.join('')),
    },
  );
  const lines = fc.array(line, { maxLength: 10, size: 'max' });
  const setting = fc.record({
    field: fc.oneof(tag, fc.constantFrom('*', '007', '008')),
    indicator1: fc.constantFrom('*', '*', '1'),
    data: fc.constantFrom('*', '*', 'x', 'y'),
  });
  const settings = fc.array(setting, { maxLength: 3 });
  const runs = { seed: 856, numRuns: 1500 };

  test('a second overlay changes nothing', () => {
    const edits = fc.option(fc.tuple(tag, fc.constantFrom('*', 'a', '5'), fc.constantFrom('*', '1')), {
      nil: undefined,
      freq: 2,
    });
    const idempotent = (existing, incoming, chosen, listed) => {
      const over = (record) => overlay(record, incoming, chosen, listed && listing(...listed));
      const once = over(['001 in1', ...existing]);
      expect(over(once)).toEqual(once);
    };
    fc.assert(fc.property(lines, lines, settings, edits, idempotent), runs);
  });

  test('protected fields are all kept, in their order', () => {
    const keeps = (existing, incoming, field) => {
      const ofTag = (all) => all.filter((one) => one.startsWith(field));
      const kept = ofTag(existing);
      expect(ofTag(overlay(existing, incoming, [{ field }])).slice(0, kept.length)).toEqual(kept);
    };
    fc.assert(fc.property(lines, lines, tag, keeps), { ...runs, numRuns: 500 });
  });
});

describe('readProtections', () => {
  test("takes FOLIO's export", () => {
    const setting = {
      id: '1',
      field: '999',
      indicator1: 'f',
      indicator2: ' ',
      subfield: 'i',
      data: '*',
      source: 'USER',
    };
    expect(readProtections({ marcFieldProtectionSettings: [setting], totalRecords: 1 })).toEqual([
      { tag: '999', ind1: 'f', ind2: ' ', subfield: 'i', data: '*', override: false },
    ]);
  });

  test.each([
    [{ locations: [] }, /^PROFILE-019/],
    [['856'], /^PROFILE-002: .*\[0\] must be an object/],
    [[{ field: '856' }, { field: '9xx' }], /^PROFILE-002: .*\[1\].field must be a tag/],
    [Array(1001).fill({ field: '856' }), /^PROFILE-004/],
  ])('refuses anything else: %#', (json, message) => {
    expect(() => readProtections(json)).toThrow(message);
  });
});
