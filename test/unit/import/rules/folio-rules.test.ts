import { compileRules } from '../../../../domain/import/rules/index';
import { Reference } from '../../../../domain/import/rules/reference';
import { marc } from '../../../support/profiles';
import { sharedTest } from '../../../support/shared';
import { folioReference, folioRules, sampleJson, sampleRecords } from './samples';

/** FOLIO made its Instances without reference data: these ids are then a stub, and the ones below are absent. */
const STUB = 'fe19bae4-da28-472b-be90-d442e2428ead';
const STUBBED = [
  'alternativeTitleTypeId',
  'identifierTypeId',
  'contributorNameTypeId',
  'classificationTypeId',
  'relationshipId',
  'instanceTypeId',
  'instanceNoteTypeId',
];
const ABSENT = ['contributorTypeId', 'typeId', 'sourceId', 'dateTypeId', 'modeOfIssuanceId'];

function asWithoutReference(key, value) {
  if (key === 'instanceFormatIds') return [];
  if (ABSENT.includes(key)) return undefined;
  return STUBBED.includes(key) && /^[\da-f-]{36}$/.test(value) ? STUB : value;
}

sharedTest.each([
  ['the built-in', () => []],
  ["FOLIO's sample", folioReference],
])("FOLIO's rules give its 62 Instances, ids aside, with %s reference data", async (_, layers) => {
  const toInstance = compileRules(folioRules(), new Reference(...layers()));
  const records = await sampleRecords('expected', 'CornellFOLIOExemplars_Bibs.mrc');
  const instances = records.map((record) =>
    JSON.parse(JSON.stringify({ id: '0', ...toInstance(record) }, asWithoutReference)),
  );
  expect(instances).toHaveLength(62);
  expect(instances).toEqual(sampleJson('expected', 'instances.json'));
});

sharedTest("FOLIO's rules give the ids of the library's reference data", () => {
  const idIn = (file, name) => sampleJson('reference', `${file}.json`).find((entry) => entry.name === name).id;
  const record = marc(
    '008 990101s1999',
    '020 $a123$z456',
    '035 $a(OCoLC)7',
    '035 $a(X)8',
    '336 $astill image$bsti',
    '338 $aonline resource$bcr',
    '650 _2 $aCats.',
    '651 _7 $aPeru.$2rvm',
  );
  expect(compileRules(folioRules(), new Reference(...folioReference()))(record)).toMatchObject({
    dates: { dateTypeId: idIn('instanceDateTypes', 'Single known date/probable date') },
    identifiers: ['ISBN', 'Invalid ISBN', 'OCLC', 'System control number'].map((name) => ({
      identifierTypeId: idIn('resourceIdentifiers', name),
    })),
    instanceTypeId: idIn('instanceTypes', 'still image'),
    instanceFormatIds: [idIn('formatIdentifiers', 'computer -- online resource')],
    subjects: [
      { typeId: idIn('subjectTypes', 'Topical term'), sourceId: idIn('subjectSources', 'Medical Subject Headings') },
      {
        typeId: idIn('subjectTypes', 'Geographic name'),
        sourceId: idIn('subjectSources', 'Répertoire de vedettes-matière'),
      },
    ],
  });
});
