import { createReadStream, readFileSync } from 'node:fs';
import { openRecords } from '../../../../domain/import/files';
import { asCreated, asUpdated } from '../../../../domain/import/marc/identifiers';
import { overlayRecord } from '../../../../domain/import/marc/overlay';
import { compileComparison } from '../../../../domain/import/profile/comparison';
import { readProfile } from '../../../../domain/import/profile/read';
import { linesOf } from '../../../support/profiles';
import { importSample, sharedTest } from '../../../support/shared';

const IDS = { hrid: 'in1', instanceId: 'I', sourceId: 'S' };

async function bibs() {
  const { entries } = await openRecords(createReadStream(importSample('marc', 'bulk', 'bibs-623.mrc')));
  const records = [];
  for await (const batch of entries) records.push(...batch.flatMap(({ record }) => record ?? []));
  return records;
}

sharedTest('a real record laid over its stored copy changes only the 005', async () => {
  const records = await bibs();
  const lines = (record) => linesOf(record).filter((line) => !line.startsWith('005'));
  for (const { marc } of records) {
    const stored = asCreated(marc, IDS);
    const updated = asUpdated(overlayRecord(stored, marc, { protections: [] }), IDS, new Date());
    expect(lines(updated)).toEqual(lines(stored));
  }
  expect(records.length).toBeGreaterThan(600);
});

sharedTest("a real record finds its stored copy by a consortium's match on 035 9", async () => {
  const snapshot = JSON.parse(readFileSync(importSample('profiles', 'match-035-create-holdings-item.json'), 'utf8'));
  const { incoming, existing, accepts } = compileComparison(readProfile(snapshot).profile.steps[0].comparison);
  const asNine = (field) => (field.tag === '035' ? { ...field, ind1: '9', ind2: ' ' } : field);
  const numbered = (await bibs())
    .map((record) => ({ ...record, marc: { ...record.marc, fields: record.marc.fields.map(asNine) } }))
    .filter((record) => incoming(record).length > 0);
  expect(numbered.length).toBeGreaterThan(100);
  expect(numbered.filter((record) => !accepts(incoming(record), existing(asCreated(record.marc, IDS))))).toEqual([]);
});
