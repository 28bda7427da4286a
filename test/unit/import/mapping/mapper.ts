import { checkMapping, compileMapping } from '../../../../domain/import/mapping';
import { readProfile } from '../../../../domain/import/profile/read';
import { Reference } from '../../../../domain/import/rules/reference';
import { action, edifactJob, job, marc } from '../../../support/profiles';

export const TARGET = {
  root: ['thing', 'object'],
  references: { locationId: 'locations', 'codeIds[]': 'statisticalCodes', 'links[].locationId': 'locations' },
  dates: ['date'],
  timestamps: ['time'],
  numbers: ['price', 'charges[].value'],
  booleans: ['hidden', 'links[].staffOnly'],
  choices: { 'status.name': ['Available', 'On order'], 'charges[].type': ['amount', 'percentage'] },
  fields: ['text', 'status.note', 'notes[]', 'links[].uri', 'links[].label', 'links[].tags[]', 'charges[].name'],
  lookups: ['POL_TITLE'],
};

const reference = new Reference({
  locations: ['Main', 'Annex', 'Online'].map((name) => ({ id: `${name} id`, name, code: name.slice(0, 2) })),
});

function profileOf(fields, isEdifact) {
  const snapshot = isEdifact ? edifactJob(action('CREATE', 'INVOICE', fields)) : job(action('CREATE', 'ITEM', fields));
  return readProfile(snapshot).profile.steps[0].mapping;
}

export const problems = (fields, isEdifact = false, target = TARGET) =>
  checkMapping(profileOf(fields, isEdifact), target).map(({ code, message }) => `${code} ${message}`);

export const compiled = (fields, isEdifact = false) => compileMapping(profileOf(fields, isEdifact), TARGET);

export const bib = (...lines) => ({ recordType: 'MARC_BIBLIOGRAPHIC', marc: marc(...lines) });

export function edifact(...lines) {
  const segments = lines.map((line) => {
    const [tag, ...elements] = line.split('+');
    return { tag, elements: elements.map((element) => element.split(':')) };
  });
  return { recordType: 'EDIFACT_INVOICE', edifact: { segments } };
}

export function map(fields, record, entity = {}, more = {}) {
  const source = { record, reference, now: new Date('2026-03-04T23:59:00Z'), ...more };
  return compiled(fields, 'edifact' in record).apply(entity, source);
}
