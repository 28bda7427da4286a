import fc from 'fast-check';
import { checkEdits } from '../../../../domain/import/marc/edits';
import { readProfile } from '../../../../domain/import/profile/read';
import { nodesOf } from '../../../../domain/import/profile/types';
import { action, edifactJob, field, job, match, modify, repeated } from '../../../support/profiles';

const BIB = 'MARC_BIBLIOGRAPHIC';
const create = (more?) => action('CREATE', 'INSTANCE', [], more);
const reported = (json) => readProfile(json).problems.map(({ code, message }) => `${code} ${message}`);
const matching = (incoming, existing, more?) => job(match(incoming, existing, { onMatch: [create()], ...more }));
const underMatch = (node) => job(match('001', '001', { onMatch: [node] }));
const mapped = (...fields) => job(action('CREATE', 'ITEM', fields));
const first = (node) => node.childSnapshotWrappers[0];
const changed = (json, change) => (change(json), json);
const withDetail = (change) =>
  changed(matching('035$a', 'instance.hrid'), (j) => change(first(j).content.matchDetails[0]));
const withMapping = (node, change) => changed(node, () => change(first(node).content));
const nested = (depth, wrap, inner) => Array.from({ length: depth }).reduce(wrap, inner);

test.each([
  ['no links', job(), /^PROFILE-006 .*"Test profile"/],
  ['no action', job(match('001', 'instance.hrid')), /^PROFILE-006/],
  ['an update without a match', job(action('UPDATE', 'ITEM')), /^PROFILE-007 .*"UPDATE ITEM"/],
  ['only MODIFY', job(modify([]), modify([])), /^PROFILE-008/],
  ['MODIFY first under a match', matching('001', '001', { onNonMatch: [modify([]), create()] }), /^PROFILE-009/],
  ['CREATE of MARC', job(action('CREATE', BIB)), /^PROFILE-010/],
  [
    'a mapping of another type',
    job(withMapping(create(), (m) => (m.existingRecordType = 'ITEM'))),
    /^PROFILE-011 .*ITEM/,
  ],
  ['details of another type', withDetail((d) => (d.existingRecordType = 'ITEM')), /^PROFILE-011 .*ITEM/],
  [
    'UPDATE with a MODIFY mapping',
    underMatch(withMapping(action('UPDATE', BIB), (m) => (m.mappingDetails.marcMappingOption = 'MODIFY'))),
    /^PROFILE-012/,
  ],
  ['an empty repeatable field', mapped(repeated('item.notes[]', 'EXTEND_EXISTING')), /^PROFILE-013 .*item.notes/],
  ['no mapping', job({ ...create(), childSnapshotWrappers: [] }), /^PROFILE-014 .*"CREATE INSTANCE"/],
  ['one id twice', job(create({ id: '1', name: 'a' }), create({ id: '1', name: 'b' })), /^PROFILE-016 "b" has the id/],
  ['one name twice', job(create({ id: '1' }), create({ id: '2' })), /^PROFILE-016 .* has the name/],
  ['a link to nothing', job({ contentType: 'ACTION_PROFILE' }), /^PROFILE-002 In "link 1 of Test profile", content/],
  ['a deleted profile', job(create({ deleted: true })), /^PROFILE-003 .*deleted/],
  ['an invoice from MARC', job(action('CREATE', 'INVOICE', [], { incomingRecordType: BIB })), /^PROFILE-017 .*INVOICE/],
  ['MARC in an EDIFACT job', edifactJob(create()), /^PROFILE-017 .*EDIFACT files/],
  [
    'two kinds of record',
    job(create(), action('CREATE', 'HOLDINGS', [], { incomingRecordType: 'MARC_HOLDINGS' })),
    /^PROFILE-017 .*"CREATE INSTANCE" takes MARC_BIB/,
  ],
  ['a branch beside its match', job(match('001', '001'), { ...create(), reactTo: 'NON_MATCH' }), /^PROFILE-018/],
  ['a branch without reactTo', changed(matching('001', '001'), (j) => delete first(first(j)).reactTo), /reactTo must/],
  ['a mapping under the job', job(create(), first(create({ name: 'stray' }))), /^PROFILE-005 "stray"/],
  ['two mappings', job(changed(create(), (a) => a.childSnapshotWrappers.push(first(a)))), /^PROFILE-005/],
  ['Delimited', changed(job(create()), (j) => (j.content.dataType = 'Delimited')), /^PROFILE-003 .*Delimited/],
  [
    'two match details',
    changed(matching('001', '001'), (j) => first(j).content.matchDetails.push({})),
    /^PROFILE-003 .*more than one/,
  ],
  ['an unknown criterion', matching('001', '001', { criterion: 'LIKE' }), /^PROFILE-002 .*matchCriterion.*"LIKE"/],
  ['a data field without subfield', matching('035', '001'), /^PROFILE-002 .*the incoming recordSubfield/],
  ['the leader', withDetail((d) => (d.incomingMatchExpression.fields[0].value = 'LDR')), /^PROFILE-003 .*leader/],
  [
    'an unknown label',
    withDetail((d) => d.existingMatchExpression.fields.push({ label: 'x', value: 'y' })),
    /label "x"/,
  ],
  ['an identifier type elsewhere', matching('001', 'instance.hrid', { identifierTypeId: 't' }), /identifier type on/],
  ['a qualifier without type', matching('001', '001', { incomingQualifier: { qualifierValue: 'x' } }), /qualifierType/],
  ['empty static text', matching({ text: '' }, 'item.barcode'), /staticValueDetails.text must/],
  ['30 February', matching({ exactDate: '2024-02-30' }, 'item.date'), /exactDate must be a date/],
  ['a backward range', matching({ fromDate: '2024-02-02', toDate: '2024-02-01' }, 'item.date'), /2024-02-02 or later/],
  [
    'part of a date',
    matching({ exactDate: '2024-02-01' }, 'item.date', { criterion: 'EXISTING_VALUE_CONTAINS_INCOMING_VALUE' }),
    /^PROFILE-003 .*static date/,
  ],
  ['MARC edits on an instance', job(create({ marcMappingDetails: [{}] })), /^PROFILE-003 .*MARC edits/],
  ['fields on MARC', underMatch(action('UPDATE', BIB, [field('marc.x', '"y"')])), /^PROFILE-003 .*marc.x/],
  ['an override of 001', job(create({ marcFieldProtectionSettings: [{ field: '001', override: true }] })), /of 001/],
  [
    'a value that is no text',
    mapped(field('item.barcode', {})),
    /mappingFields\[0\].value must be text, but is an object/,
  ],
  ['too many nodes', job(...Array(600).fill(create())), /^PROFILE-004 .*1000 matches/],
  [
    'very deep matches',
    job(nested(10_000, (inner) => match('001', '001', { onMatch: [inner] }), create())),
    /^PROFILE-004 .*20 levels/,
  ],
  [
    'very deep subfields',
    mapped(nested(10_000, (inner) => repeated('item.a[]', 'EXTEND_EXISTING', [inner]), field('item.a', ''))),
    /^PROFILE-004 .*6 levels/,
  ],
])('%s is refused', (_, json, problem) => {
  expect(reported(json)).toEqual([expect.stringMatching(problem)]);
  expect(readProfile(json).profile).toBeUndefined();
});

test('DELETE_EXISTING needs no subfields', () => {
  expect(reported(mapped(repeated('item.notes[]', 'DELETE_EXISTING')))).toEqual([]);
});

test('all problems are reported at once', () => {
  const { problems } = readProfile(job(action('UPDATE', 'ITEM'), action('CREATE', BIB), match('035', '001')));
  expect(problems.map(({ code }) => code).sort()).toEqual(['PROFILE-002', 'PROFILE-007', 'PROFILE-010']);
});

test.each([
  [first(create()).content, 'only the mapping profile "CREATE INSTANCE"'],
  [create(), 'only the action profile "CREATE INSTANCE"'],
  [match('001', '001').content, 'only the match profile "001 to 001"'],
  [{ profile: job().content }, 'the job profile "Test profile", but not its snapshot'],
  [{ jobProfiles: [] }, 'a list of profiles'],
  [[{ leader: '' }], 'a file of MARC records'],
  [{ 245: [] }, 'a file of mapping rules'],
  [{ marcFieldProtectionSettings: [] }, 'a list of field protections'],
  [{ locations: [], totalRecords: 0 }, 'a list of reference data'],
  [null, 'not a JSON object'],
])('another file is told by name: %#', (json, found) => {
  expect(reported(json)).toEqual([expect.stringContaining(`PROFILE-001 This is ${found}, and a job profile snapshot`)]);
});

describe('no JSON makes it throw', () => {
  const runs = { seed: 5, numRuns: 1500 };
  const anything = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom({ toString: 1 }, [null], 1e300, '__proto__'),
  );

  test('of any shape', () => {
    const refused = (json) => readProfile(json).problems.length > 0;
    const asJob = (json) => ({ contentType: 'JOB_PROFILE', content: json, childSnapshotWrappers: json });
    fc.assert(
      fc.property(anything, (json) => refused(json) && refused(asJob(json))),
      { ...runs, numRuns: 300 },
    );
  });

  test('in any place of a good profile', () => {
    const data = { marcField: { field: '951', subfields: [{ subfield: 'b' }] } };
    const move = {
      action: 'MOVE',
      field: { field: '950', subfields: [{ subfield: 'a', subaction: 'CREATE_NEW_FIELD', data }] },
    };
    const notes = repeated('item.notes[]', 'EXTEND_EXISTING', [
      field('item.notes[].note', '500$a', { acceptedValues: { a: 'b' } }),
    ]);
    const update = action('UPDATE', 'ITEM', [notes], { marcFieldProtectionSettings: [{ field: '856', data: '*' }] });
    const dated = match({ fromDate: 0, toDate: '2024-01-01' }, 'item.date', { onMatch: [update] });
    const incomingQualifier = { qualifierType: 'CONTAINS', qualifierValue: 'x' };
    const good = JSON.stringify(job(modify([move]), match('035$a', '035$a', { onMatch: [dated], incomingQualifier })));
    const places = (json) =>
      json && typeof json === 'object' ? Object.keys(json).flatMap((key) => [[json, key], ...places(json[key])]) : [];
    expect(reported(JSON.parse(good))).toEqual([]);
    const survives = (index, value) => {
      const json = JSON.parse(good);
      const [holder, key] = places(json)[index];
      holder[key] = value;
      const { profile, problems } = readProfile(json);
      for (const { mapping } of nodesOf(profile?.steps ?? [])) if (mapping?.marc) checkEdits(mapping.marc, 'edits');
      return (profile === undefined) === problems.length > 0;
    };
    fc.assert(fc.property(fc.nat(places(JSON.parse(good)).length - 1), anything, survives), runs);
  });
});
