import { createReadStream, readFileSync } from 'node:fs';
import { openRecords } from '../../../../domain/import/files';
import { importSample } from '../../../support/shared';

export async function sampleRecords(...path) {
  const records = [];
  const { entries } = await openRecords(createReadStream(importSample(...path)));
  for await (const some of entries) records.push(...some.map(({ record }) => record));
  return records;
}

export const sampleMapping = (name) => JSON.parse(readFileSync(importSample('profiles', 'mapping-only', name), 'utf8'));
