import { createReadStream, readdirSync, readFileSync } from 'node:fs';
import { openRecords } from '../../../../domain/import/files/index';
import { readReference } from '../../../../domain/import/rules/reference';
import { STANDARD_KINDS } from '../../../../domain/import/rules/reference-kinds';
import { importSample } from '../../../support/shared';

export const sampleJson = (...path) => JSON.parse(readFileSync(importSample(...path), 'utf8'));
export const folioRules = () => sampleJson('rules', 'marc_bib_rules.json');
export const folioReference = () =>
  readdirSync(importSample('reference')).map((file) => readReference(sampleJson('reference', file), file));

export async function sampleRecords(...path) {
  const records = [];
  const { entries } = await openRecords(createReadStream(importSample(...path)));
  for await (const batch of entries) records.push(...batch.map((entry) => entry.record.marc));
  return records;
}

/** Puts the name of each type in place of its id. */
export function withNames(instance, reference) {
  const nameOf = (id) => STANDARD_KINDS.map((kind) => reference.nameOf(kind, id)).find(Boolean);
  return JSON.parse(JSON.stringify(instance, (_, value) => (typeof value === 'string' && nameOf(value)) || value));
}

export function problemFrom(action) {
  try {
    action();
  } catch (error) {
    return error.problem ?? error;
  }
}
