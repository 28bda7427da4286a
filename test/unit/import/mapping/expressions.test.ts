import fc from 'fast-check';
import { field, repeated } from '../../../support/profiles';
import { bib, compiled, edifact, map, problems, TARGET } from './mapper';

const BOOK = bib(
  '001 abc123',
  '008 160128s2015    enk',
  '050 00 $aQA76$b.K5',
  '945 $a $bfirst',
  '945 $asecond$athird',
  'CAT $aKim',
);

const MESSAGE = edifact(
  'BGM+380+739848',
  'IMD+L+050+:::CHAOS FROM :THE EAR',
  'IMD+L+010+:::BAIN',
  'IMD+L+050+:::LY WORLD',
  'PIA+5+0000-0000:IS',
  'PIA+5+00011050:SA',
  'MOA+8:1.50:USD:9',
  'MOA+8:2,25:USD:4',
  'FTX+LIN++FF+Volume 50',
  'RFF+LI',
);

const textOf = (value, record, more?) => map([field('thing.text', value)], record, {}, more).text;

test.each([
  ['945$a', 'second'],
  ['CAT$a', 'Kim'],
  ['001', 'abc123'],
  ['008/7-10', '2015'],
  ['LDR/6', 'a'],
  ['008/15-39', 'enk'],
  ['008/11-14; else "open"', 'open'],
  ['"a; else b"', 'a; else b'],
  ['"$& $1"', '$& $1'],
  ['050$a " " 050$b', 'QA76 .K5'],
  ['050$a" "050$z', 'QA76'],
  ['852$a; else 852$b; else 945$b; else "x"', 'first'],
  ['852$a " : " 852$b;else "x"', 'x'],
  ['"Loaded " ###today###', 'Loaded 2026-03-04'],
  ['852$a', undefined],
  ['""', undefined],
])('%s reads %j from a MARC record', (value, expected) => {
  expect(textOf(value, BOOK)).toBe(expected);
});

test.each([
  ['BGM+380+[1]', '739848'],
  ['BGM<380<[1]', '739848'],
  ['BGM+381+[1]', undefined],
  ['IMD+L+050+[4-5]', 'CHAOS FROM THE EARLY WORLD'],
  ['IMD++010+[4]', 'BAIN'],
  ['PIA<5<?SA[1]', '00011050'],
  ['MOA+8?4[2]', '2,25'],
  ['FTX+LIN+++[1]', 'Volume 50'],
  ['RFF+LI[2]; else RFF+LI+++[9]; else "none"', 'none'],
])('%s reads %j from an EDIFACT message', (value, expected) => {
  expect(textOf(value, MESSAGE)).toBe(expected);
});

test('an amount is taken from one segment, not run together from several', () => {
  expect(map([field('thing.price', 'MOA+8[2]')], MESSAGE)).toEqual({ price: 1.5 });
  expect(map([field('thing.price', 'MOA+8?4[2]')], MESSAGE)).toEqual({ price: 2.25 });
});

test('a lookup gives way to its alternative when the processor has nothing for it', () => {
  const value = '{POL_title}; else IMD+L+010+[4]';
  expect(textOf(value, MESSAGE, { lookups: { POL_TITLE: 'Ordered' } })).toBe('Ordered');
  expect(textOf(value, MESSAGE)).toBe('BAIN');
});

test('###REMOVE### clears a field, and a field that finds nothing stays, in a copy', () => {
  const entity = Object.freeze({ text: 'old', date: '2020-01-01', status: Object.freeze({ name: 'Available' }) });
  const fields = [
    field('thing.text', '852$a; else ###REMOVE###'),
    field('thing.date', '852$d'),
    field('object.status.name', '###REMOVE###'),
  ];
  expect(map(fields, BOOK, entity)).toStrictEqual({ date: '2020-01-01' });
});

test('with only one repeat in view, a repeat without the subfield takes the alternative', () => {
  const record = bib('852 $hShelf', '945 $hAnnex', '945 $hAnnex', '945 $hOnline', '945 $a1');
  const fields = [field('thing.locationId', '944$h; else 945$h; else "Main"'), field('thing.text', '852$h')];
  const repeats = compiled(fields).repeats(record, 'locationId');
  expect(repeats.map((only) => map(fields, record, {}, { only }))).toEqual(
    ['Annex id', 'Annex id', 'Online id', 'Main id'].map((locationId) => ({ locationId, text: 'Shelf' })),
  );
  expect(compiled([field('thing.locationId', '"Main"')]).repeats(record, 'locationId')).toEqual([]);
});

describe('validation', () => {
  test.each([
    ['thing.text', 'Main', /^MAPPING-001 .*cannot read Main in its value for thing.text/],
    ['thing.text', '"Main', /^MAPPING-001 .*an unclosed quote/],
    ['thing.text', '245', /^MAPPING-001 .*cannot read 245 /],
    ['thing.text', '001$a', /^MAPPING-001/],
    ['thing.text', '008/10-7', /^MAPPING-001/],
    ['thing.text', '945$a; 852$b', /^MAPPING-001 .*cannot read ; /],
    ['thing.text', '945$a; else', /^MAPPING-001 .*an empty alternative/],
    ['thing.text', '#(title)', /^MAPPING-002 .*#\(title\) for thing.text/],
    ['thing.colour', '"red"', /^MAPPING-003 .*thing.colour/],
    ['other.text', '"red"', /^MAPPING-003 .*other.text/],
    ['thing.__proto__.text', '"red"', /^MAPPING-003/],
    ['thing.links[].uri', '856$u', /^MAPPING-003/],
    ['thing.links[]', '856$u', /^MAPPING-004 .*through subfields/],
    ['thing.text', 'MOA+203[2]', /^MAPPING-004 .*EDIFACT segment MOA.*MARC_BIBLIOGRAPHIC/],
    ['thing.text', '{POL_colour}', /^MAPPING-004 .*only \{POL_TITLE\}/],
    ['thing.text', '"a" ###REMOVE###', /^MAPPING-004 .*cannot be joined/],
    ['thing.status.name', '945$s; else "Lost"', /^MAPPING-011 "Lost".*one of "Available", "On order"/],
    ['thing.date', '"soon"', /^MAPPING-011 "soon".*a date/],
  ])('refuses %s = %s', (path, value, expected) => {
    expect(problems([field(path, value)])).toEqual([expect.stringMatching(expected)]);
  });

  test('refuses a value over the limit, MARC in an EDIFACT mapping, and subfields under a single value', () => {
    expect(problems([field('thing.text', `"${'x'.repeat(10_000)}"`)])[0]).toMatch(/^MAPPING-005/);
    expect(problems([field('thing.text', '245$a')], true)[0]).toMatch(/^MAPPING-004 .*MARC field 245/);
    expect(problems([repeated('thing.text', 'DELETE_EXISTING')])[0]).toMatch(/^MAPPING-004 .*holds one value/);
  });

  test('passes over empty and disabled fields, but names a required one', () => {
    const fields = [
      field('thing.colour', ''),
      field('thing.size', 'nonsense', { enabled: 'false' }),
      field('thing.shiny', '', { booleanFieldAction: 'IGNORE' }),
      field('thing.text', ''),
    ];
    expect(problems(fields)).toEqual([]);
    expect(problems(fields, false, { ...TARGET, required: ['text'] })).toEqual([
      expect.stringMatching(/^MAPPING-006 .*leaves thing.text empty/),
    ]);
  });

  test('any value is either refused with a code or can be run', () => {
    const pieces = ['945$a', '008/7', 'LDR', '-', '"', '"x"', ' ', '; else ', '###TODAY###', '{POL_title}', '[2]', '$'];
    const values = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((parts) => parts.join(''));
    const check = (value) => {
      const found = problems([field('thing.text', value)]);
      if (found.length > 0) expect(found[0]).toMatch(/^MAPPING-00[14]/);
      else expect(textOf(value, BOOK) ?? 'unset').toMatch(/^\S/);
    };
    fc.assert(fc.property(values, check), { seed: 4, numRuns: 400 });
  });
});
