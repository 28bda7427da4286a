import fc from 'fast-check';
import { compileRules, DEFAULT_RULES } from '../../../../domain/import/rules/index';
import { Reference } from '../../../../domain/import/rules/reference';
import { marc } from '../../../support/profiles';
import { sharedTest } from '../../../support/shared';
import { folioReference, folioRules, sampleRecords, withNames } from './samples';

const reference = new Reference();
const toInstance = compileRules(JSON.parse(JSON.stringify(DEFAULT_RULES)), reference);
const identifier = (identifierTypeId, value) => ({ identifierTypeId, value });
const fixedField = (language) => `008 ${'990101m19992001'.padEnd(35)}${language} d`;

test.each([
  [
    ['245 14 $aThe sea :$ba life /$cby A. Mann.', '245 00 $aOther'],
    { title: 'The sea : a life / by A. Mann.', indexTitle: 'Sea : a life' },
  ],
  [
    ['500 $aNo title'],
    {
      title: undefined,
      id: undefined,
      source: 'MARC',
      instanceTypeId: 'unspecified',
      modeOfIssuanceId: 'single unit',
      deleted: false,
    },
  ],
  [
    ['LDR 00000das a2200000 a 4500'],
    { modeOfIssuanceId: 'serial', deleted: true, staffSuppress: true, discoverySuppress: true },
  ],
  [
    [fixedField('eng'), '041 1_ $aengfre$hrus'],
    { languages: ['eng', 'fre'], dates: { dateTypeId: 'Multiple dates', date1: '1999', date2: '2001' } },
  ],
  [[fixedField('|||'), '041 _7 $aen-GB'], { languages: ['en-GB'] }],
  [['008 99'], { languages: [], dates: { dateTypeId: 'No attempt to code' } }],
  [
    ['020 $a111$q(pbk.) :$c$5$z222$q(cloth)'],
    { identifiers: [identifier('ISBN', '111 (pbk.)'), identifier('Invalid ISBN', '222 (cloth)')] },
  ],
  [
    ['010 $a  85-1 ', '022 $a1$y2'],
    { identifiers: [identifier('LCCN', '85-1'), identifier('ISSN', '1'), identifier('Invalid ISSN', '2')] },
  ],
  [
    ['024 1_ $a1', '024 8_ $a2'],
    { identifiers: [identifier('UPC', '1'), identifier('Other standard identifier', '2')] },
  ],
  [['028 02 $aX1$bDecca'], { identifiers: [identifier('Publisher or distributor number', 'X1 Decca')] }],
  [
    ['035 $a(OCoLC)1', '035 $aonline2'],
    { identifiers: [identifier('OCLC', '(OCoLC)1'), identifier('System control number', 'online2')] },
  ],
  [
    ['050 00 $aQA76$b.M3', '082 04 $a005.1/3'],
    {
      classifications: [
        { classificationNumber: 'QA76 .M3', classificationTypeId: 'LC' },
        { classificationNumber: '005.13', classificationTypeId: 'Dewey' },
      ],
    },
  ],
  [
    ['710 2_ $aAcme.$bPress,$efriend,$eally.', '700 1_ $4aut'],
    {
      contributors: [
        {
          name: 'Acme. Press',
          contributorNameTypeId: 'Corporate name',
          contributorTypeText: 'friend, ally',
          primary: false,
        },
      ],
    },
  ],
  [
    ['264 _1 $aOslo ;$aRome :$bAcme,$c2001.'],
    { publication: [{ place: 'Oslo ; Rome', publisher: 'Acme', dateOfPublication: '2001', role: 'Publication' }] },
  ],
  [['250 $a2nd ed. /', '300 $a9 p. ;$c20 cm'], { editions: ['2nd ed.'], physicalDescriptions: ['9 p. ; 20 cm'] }],
  [
    ['336 $atext$btxt', '336 $bsti', '338 $avolume$bnc$bcr'],
    { instanceTypeId: 'text', instanceFormatIds: ['unmediated -- volume', 'computer -- online resource'] },
  ],
  [
    ['490 1_ $aTraced', '490 0_ $aTales ;$v2', '830 _0 $aSagas.'],
    { series: [{ value: 'Tales ; 2' }, { value: 'Sagas' }] },
  ],
  [
    ['541 0_ $aA gift.'],
    { notes: [{ note: 'A gift.', instanceNoteTypeId: 'Immediate Source of Acquisition note', staffOnly: true }] },
  ],
  [
    ['600 10 $aMann, Ann,$d1900-$xHomes$zPeru.'],
    {
      subjects: [
        {
          value: 'Mann, Ann, 1900---Homes--Peru',
          typeId: 'Personal name',
          sourceId: 'Library of Congress Subject Headings',
        },
      ],
    },
  ],
  [['662 $aPeru$dLima.$2unknown'], { subjects: [{ value: 'Peru--Lima', typeId: 'Hierarchical place name' }] }],
  [
    ['780 00 $tOld news$x1234-5678'],
    { precedingTitles: [{ title: 'Old news', identifiers: [identifier('ISSN', '1234-5678')] }] },
  ],
  [
    ['856 40 $uhttp://a.example/x|y/$uhttp://b.example/$zFree', '856 40 $zNo link'],
    {
      electronicAccess: ['http://a.example/x|y/', 'http://b.example/'].map((uri) => ({
        uri,
        publicNote: 'Free',
        relationshipId: 'Resource',
      })),
    },
  ],
  [
    ['245 10 $aMir', '880 10 $6245-01$aМир', '880 $aUnlinked', '880 $6880$aSelf'],
    { title: 'Mir', alternativeTitles: [{ alternativeTitle: 'Мир', alternativeTitleTypeId: 'Variant title' }] },
  ],
  [
    ['880 1_ $6100-01/(N$aТолстой, Лев.'],
    { contributors: [{ name: 'Толстой, Лев', contributorNameTypeId: 'Personal name', primary: false }] },
  ],
])('the default rules map %j', (lines, expected) => {
  const instance = withNames(toInstance(marc(...lines)), reference);
  expect(Object.fromEntries(Object.keys(expected).map((key) => [key, instance[key]]))).toEqual(expected);
});

test("a role's words stay beside a built-in id, and give way to a library's", () => {
  const record = marc('100 1_ $aMann, Ann,$eauthor.');
  const own = compileRules(
    DEFAULT_RULES,
    new Reference({ contributorTypes: [{ id: 'ours', name: 'Author', code: 'aut' }] }),
  );
  const common = {
    name: 'Mann, Ann',
    primary: true,
    contributorNameTypeId: reference.idOf('contributorNameTypes', 'Personal name'),
  };
  expect(toInstance(record).contributors).toEqual([
    { ...common, contributorTypeId: reference.idOf('contributorTypes', 'aut'), contributorTypeText: 'author' },
  ]);
  expect(own(record).contributors).toEqual([{ ...common, contributorTypeId: 'ours' }]);
});

function expectValid(instance) {
  const required = {
    identifiers: ['value', 'identifierTypeId'],
    contributors: ['name', 'contributorNameTypeId'],
    classifications: ['classificationNumber', 'classificationTypeId'],
    electronicAccess: ['uri'],
  };
  const missing = Object.entries(required).flatMap(([list, keys]) =>
    keys.filter((key) => instance[list].some((part) => typeof part[key] !== 'string')),
  );
  expect([instance.source, instance.instanceTypeId.length, missing]).toEqual(['MARC', 36, []]);
}

sharedTest('the default rules give a valid Instance for each of 623 real records that has a 245', async () => {
  const records = await sampleRecords('marc', 'bulk', 'bibs-623.mrc');
  const instances = records.map(compileRules(DEFAULT_RULES, new Reference(...folioReference())));
  instances.forEach(expectValid);
  expect(instances.filter(({ title }) => title)).toHaveLength(607);
});

function fuzz(rules) {
  const mapper = compileRules(rules, reference);
  const tag = fc.constantFrom(...Object.keys(rules), '880', '880', '__proto__');
  const text = fc.oneof(
    fc.string({ maxLength: 45 }),
    fc.string({ unit: 'binary', maxLength: 4 }),
    fc.constantFrom('', ' ', '.', '~', '245-01', '008', 'aut', 'constructor'),
  );
  const indicator = fc.constantFrom(...' 012479x', '');
  const subfields = fc.array(fc.record({ code: fc.constantFrom(...'aaabcequvz2469', ''), value: text }), {
    maxLength: 6,
  });
  const field = fc.oneof(
    fc.record({ tag: fc.oneof(tag, fc.constant('008')), value: text }),
    fc.record({ tag, ind1: indicator, ind2: indicator, subfields }),
  );
  const record = fc.record({ leader: text, fields: fc.array(field, { maxLength: 30, size: 'max' }) });
  const holds = (marcRecord) => {
    const before = JSON.stringify(marcRecord);
    expectValid(mapper(marcRecord));
    expect(JSON.stringify(marcRecord)).toBe(before);
  };
  fc.assert(fc.property(record, holds), { seed: 5, numRuns: 400 });
}

test('the default rules map any record, and leave it unchanged', () => fuzz(DEFAULT_RULES));

sharedTest("FOLIO's rules map any record, and leave it unchanged", () => fuzz(folioRules()));
