import { createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openRecords } from '../../../../domain/import/files';
import { importInMemory } from '../../../support/import-run';
import { linesOf } from '../../../support/profiles';
import { importSample, sharedTest } from '../../../support/shared';
import { book, endings, shelved, stocked } from './fixtures';

const json = (path) => JSON.parse(readFileSync(path, 'utf8'));
const example = (name) => json(join(__dirname, '../../../../examples/profiles', `${name}.json`));
const folio = (name) => json(importSample('profiles', `${name}.json`));

async function recordsOf(...path) {
  const records = [];
  for await (const entries of (await openRecords(createReadStream(importSample(...path)))).entries)
    records.push(...entries.map(({ record }) => record));
  return records;
}

describe('the examples', () => {
  test('overlay-or-create overlays the instance with the same 035', async () => {
    const records = [book('Old', '035 $a(X)1'), book('Other', '035 $a(X)2'), book('New', '035 9_ $a(X)1')];
    const run = await importInMemory(example('overlay-or-create'), records);
    expect(run.all('instances').map(({ title, catalogedDate }) => `${title} ${catalogedDate}`)).toEqual([
      'New 2026-03-04',
      'Other 2026-03-04',
    ]);
  });

  test('holdings-and-items shelves each 945, and receive-items finds them again', async () => {
    const record = book('Emma', '050 00 $aPR4034$b.E5', '945 $hAnnex$i1$aFIC AUS', '945 $i2');
    const first = await importInMemory(example('holdings-and-items'), [record]);
    expect(shelved(first)).toEqual(['Emma / Annex / 1', 'Emma / Main / 2']);
    expect(first.all('holdings').map(({ callNumber }) => callNumber)).toEqual(['FIC AUS', 'PR4034 .E5']);
    const run = await importInMemory(example('receive-items'), [book('Emma', '945 $i2$gc.2', '945 $i1$gc.1')], first);
    expect(run.all('items').map(({ copyNumber, status }) => `${copyNumber} ${status.name}`)).toEqual([
      'c.1 In process',
      'c.2 In process',
    ]);
  });

  sharedTest("holdings-and-items gives an item for each 945 of a vendor's file", async () => {
    const records = await recordsOf('marc', 'marc8', '61PRINT160129.mrc');
    const run = await importInMemory(example('holdings-and-items'), records);
    expect(new Set(endings(run))).toEqual(new Set(['created']));
    const copies = records.map(({ marc }) => Math.max(1, marc.fields.filter(({ tag }) => tag === '945').length));
    expect(run.all('items')).toHaveLength(copies.reduce((a, b) => a + b));
  });
});

describe("FOLIO's profiles", () => {
  sharedTest('real records are created, exported and overlaid with themselves, and stay as they were', async () => {
    const options = { rules: json(importSample('rules', 'marc_bib_rules.json')) };
    const records = await recordsOf('expected', 'CornellFOLIOExemplars_Bibs.mrc');
    const first = await importInMemory(folio('assembled-default-create-instance'), records, undefined, options);
    const contents = (run) => [
      run.all('instances').map((instance) => ({ ...instance, _version: 0 })),
      run.all('marc').map(({ record }) => linesOf(record).filter((line) => !line.startsWith('005'))),
    ];
    const before = contents(first);
    const exported = first.all('marc').map(({ record }) => record);
    const run = await importInMemory(folio('assembled-single-record-update'), exported, first, options);
    expect(endings(run)).toEqual(Array(62).fill('updated'));
    expect(contents(run)).toEqual(before);
  });

  sharedTest('the overlay profile gives MARC to an instance that has none', async () => {
    const earlier = await stocked(book('Old'));
    earlier.shelf.stored.delete(`marc ${earlier.all('marc')[0].id}`);
    const [{ id }] = earlier.all('instances');
    const run = await importInMemory(folio('assembled-single-record-update'), [book('New', `999 ff $i${id}`)], earlier);
    expect(run.all('instances')).toMatchObject([{ id, title: 'New' }]);
    expect(linesOf(run.all('marc')[0].record)).toEqual(expect.arrayContaining(['001 in00000000001', '245 10 $aNew']));
  });

  sharedTest('only a record whose 001 is no HRID is created', async () => {
    const records = [book('Emma', '001 x'), book('Emma', '001 in00000000001')];
    expect(endings(await importInMemory(folio('match-hrid-else-create-instance'), records))).toEqual([
      'created',
      'discarded',
    ]);
  });

  sharedTest("a consortium's profile adds electronic holdings and an item to the matched instance", async () => {
    const earlier = await stocked(book('Emma', '035 9_ $aebk1'), book('Other', '035 $aebk1'));
    const copy = ['852 $lOnline$hPR4034$tOther scheme', '876 $a77$lCan circulate', '877 $melectronic resource'];
    const record = book('Ignored', '035 9_ $aebk1', '856 40 $uhttp://a$yRead', '856 40 $uhttp://b', ...copy);
    const run = await importInMemory(folio('match-035-create-holdings-item'), [record], earlier);
    expect(shelved(run).slice(2)).toEqual(['Emma / Online / 77']);
    expect(run.all('holdings')[2]).toMatchObject({
      callNumber: 'PR4034',
      electronicAccess: [{ uri: 'http://a', linkText: 'Read' }, { uri: 'http://b' }],
    });
  });
});
