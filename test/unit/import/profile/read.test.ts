import { readFileSync } from 'node:fs';
import { DEFAULT_PROFILE } from '../../../../domain/import/profile/default';
import { readProfile } from '../../../../domain/import/profile/read';
import { nodesOf } from '../../../../domain/import/profile/types';
import { action, edifactJob, field, job, match, modify, repeated } from '../../../support/profiles';
import { importSample, sharedTest } from '../../../support/shared';

const sample = (name) => JSON.parse(readFileSync(importSample('profiles', `${name}.json`), 'utf8'));
const named = (name) => action('CREATE', 'ITEM', [], { name });
const names = (nodes) => nodes.map(({ name }) => name);
const fieldsOf = (...fields) => readProfile(job(action('CREATE', 'ITEM', fields))).profile.steps[0].mapping.fields;

describe("FOLIO's own profiles", () => {
  sharedTest.each([
    ['assembled-default-create-instance', ['CREATE INSTANCE']],
    ['match-hrid-else-create-instance', ['match INSTANCE', 'CREATE INSTANCE']],
    ['match-035-create-holdings-item', ['match MARC_BIBLIOGRAPHIC', 'CREATE HOLDINGS', 'CREATE ITEM']],
    [
      'assembled-single-record-update',
      ['match MARC_BIBLIOGRAPHIC', 'UPDATE MARC_BIBLIOGRAPHIC', 'match INSTANCE', 'UPDATE INSTANCE'],
    ],
  ])('%s loads as exported', (name, steps) => {
    const { profile, problems } = readProfile(sample(name));
    expect(problems).toEqual([]);
    expect(nodesOf(profile.steps).map((node) => `${node.action ?? 'match'} ${node.recordType}`)).toEqual(steps);
  });

  sharedTest.each([
    ['invalid-standalone-modify', ['PROFILE-008']],
    ['nested-match-without-details', ['PROFILE-015', 'PROFILE-015']],
  ])('%s is refused', (name, codes) => {
    expect(readProfile(sample(name)).problems.map(({ code }) => code)).toEqual(codes);
  });

  sharedTest.each(['order', 'invoice-gobi', 'invoice-hein'])('the mapping %s loads only under an action', (name) => {
    const json = sample(`mapping-only/${name}`);
    expect(readProfile(json).problems[0].message).toMatch(/^This is only the mapping profile ".+", and a job profile/);
    const content = json.profile ?? json;
    const create = action('CREATE', content.existingRecordType);
    create.childSnapshotWrappers[0].content = content;
    const { profile, problems } = readProfile((name === 'order' ? job : edifactJob)(create));
    expect(problems).toEqual([]);
    expect(profile.steps[0].mapping.fields.length).toBeGreaterThan(10);
  });
});

test('the default profile creates instances', () => {
  expect(readProfile(DEFAULT_PROFILE).profile.steps).toMatchObject([{ action: 'CREATE', recordType: 'INSTANCE' }]);
});

test('children are parted by reactTo, then sorted by order', () => {
  const parent = match('001', 'instance.hrid');
  const inContent = { ...named('miss 1'), order: 1 };
  inContent.content.reactTo = 'NON-MATCH';
  parent.childSnapshotWrappers = [
    { ...named('hit 10'), reactTo: 'MATCH', order: 10 },
    inContent,
    { ...named('hit 2'), reactTo: 'MATCH', order: '2' },
    { ...named('miss 0'), reactTo: 'NON_MATCH', order: 0 },
  ];
  const [node] = readProfile(job(parent)).profile.steps;
  expect([names(node.onMatch), names(node.onNonMatch)]).toEqual([
    ['hit 2', 'hit 10'],
    ['miss 0', 'miss 1'],
  ]);
});

test('a node is within the nearest match on whose MATCH branch it stands, and has a path of its own', () => {
  const inner = match('945$b', 'item.barcode', { name: 'inner', onMatch: [named('a')], onNonMatch: [named('b')] });
  const outer = match('001', 'instance.hrid', { name: 'outer', onMatch: [inner], onNonMatch: [named('c')] });
  const nodes = nodesOf(readProfile(job(outer, named('d'))).profile.steps);
  const within = nodes.map((node) => `${node.name}:${node.within?.name ?? ''}`);
  expect(within).toEqual(['outer:', 'inner:outer', 'a:inner', 'b:outer', 'c:', 'd:']);
  expect(new Set(nodes.map(({ path }) => path)).size).toBe(6);
});

test.each([
  [{}, false],
  [{ allowMultiple: true }, true],
  [{ allowMultipleMatches: 'true' }, true],
  [{ allowMultiple: 'false' }, false],
])('with %j, allowMultiple is %s', (options, allowed) => {
  const snapshot = job(match('001', 'instance.hrid', { ...options, onMatch: [named('a')] }));
  expect(readProfile(snapshot).profile.steps[0].allowMultiple).toBe(allowed);
});

test('disabled fields are left out', () => {
  const fields = [true, 'true', undefined, false, 'false'].map((enabled, i) => field(`item.f${i}`, '"x"', { enabled }));
  expect(names(fieldsOf(...fields))).toEqual(['f0', 'f1', 'f2']);
});

test('a disabled subfield counts if it maps something, as in FOLIO', () => {
  const off = (name, value) => field(`item.notes[].${name}`, value, { enabled: false });
  const [notes] = fieldsOf(repeated('item.notes[]', 'EXTEND_EXISTING', [off('note', '500$a'), off('staffOnly', '')]));
  expect(names(notes.subfields[0].fields)).toEqual(['note']);
});

test('subfields come in their order, and nulls are filled in', () => {
  const list = repeated('item.notes[]', 'EXTEND_EXISTING', [field('item.notes[].b', null)], []);
  list.subfields[0].order = 5;
  expect(fieldsOf(list)[0].subfields.map(({ fields }) => fields)).toEqual([
    [],
    [{ name: 'b', path: 'item.notes[].b', value: '', acceptedValues: {}, subfields: [] }],
  ]);
});

test('MARC edits come in their order', () => {
  const edit = modify([{ action: 'ADD' }, { action: 'DELETE' }]);
  edit.childSnapshotWrappers[0].content.mappingDetails.marcMappingDetails.reverse();
  expect(readProfile(job(edit, named('a'))).profile.steps[0].mapping.marc).toMatchObject({
    option: 'MODIFY',
    details: [{ action: 'ADD' }, { action: 'DELETE' }],
  });
});

test("another domain's record types and actions pass, even without a mapping", () => {
  const renew = { ...action('RENEW', 'LOAN'), childSnapshotWrappers: [] };
  const { profile } = readProfile(job(match('945$b', 'loan.barcode', { onMatch: [renew] })));
  expect(profile.steps[0]).toMatchObject({
    recordType: 'LOAN',
    onMatch: [{ action: 'RENEW', mapping: { fields: [] } }],
  });
});

test('one profile may be linked twice', () => {
  const linked = action('CREATE', 'ITEM', [], { id: 'same' });
  expect(readProfile(job(linked, linked)).profile.steps).toHaveLength(2);
});
