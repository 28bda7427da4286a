import { field, repeated } from '../../../support/profiles';
import { bib, edifact, map } from './mapper';

const list = (name, action, ...groups) =>
  repeated(
    `thing.${name}[]`,
    action,
    ...groups.map((values) => Object.entries(values).map(([key, value]) => field(`thing.${name}[].${key}`, value))),
  );
const links = (values, record, entity?, more?) =>
  map([list('links', 'EXTEND_EXISTING', values)], record, entity, more).links;
const notes = (action, ...values) =>
  repeated('thing.notes[]', action, ...values.map((value) => [field('thing.notes[]', value)]));

test.each([
  ['EXTEND_EXISTING', ['a', 'b', 'c']],
  ['EXCHANGE_EXISTING', ['b', 'c']],
  ['DELETE_INCOMING', ['a']],
  ['DELETE_EXISTING', []],
])('%s of b and c leaves %j of a and b', (action, expected) => {
  const entity = { notes: Object.freeze(['a', 'b']) };
  expect(map([notes(action, '500$a', '"c"')], bib('500 $ab'), entity).notes).toEqual(expected);
});

test('a list stays when the record has nothing to exchange it for, and ###REMOVE### empties it', () => {
  expect(map([notes('EXCHANGE_EXISTING', '500$a')], bib(), { notes: ['a'] }).notes).toEqual(['a']);
  expect(map([field('thing.notes[]', '###REMOVE###')], bib(), { notes: ['a'] }).notes).toEqual([]);
});

test('an entry without a required field is left out', () => {
  const group = [field('thing.links[].uri', '856$u', { required: true }), field('thing.links[].label', '856$z')];
  const record = bib('856 $zAsk at the desk', '856 $uhttp://a$zOpen');
  expect(map([repeated('thing.links[]', 'EXTEND_EXISTING', group)], record).links).toEqual([
    { uri: 'http://a', label: 'Open' },
  ]);
});

test('a list of plain values takes every occurrence', () => {
  const record = bib('500 $aone$atwo', '500 $bnone', '500 $athree');
  expect(map([field('thing.notes[]', '"Note: " 500$a')], record).notes).toEqual([
    'Note: one',
    'Note: two',
    'Note: three',
  ]);
});

test('each repeat gives one entry from its own subfields', () => {
  const record = bib('856 $ua', '856 $ub$yB', '856 $zneither', '856 $uc$ud$yCD');
  expect(links({ locationId: '"Online"', uri: '856$u', label: '856$y' }, record)).toEqual([
    { locationId: 'Online id', uri: 'a' },
    { locationId: 'Online id', uri: 'b', label: 'B' },
    { locationId: 'Online id', uri: 'c', label: 'CD' },
    { locationId: 'Online id', uri: 'd', label: 'CD' },
  ]);
});

test.each(['EXTEND_EXISTING', 'EXCHANGE_EXISTING'])(
  'three links, two identical, survive two overlays by %s',
  (action) => {
    const record = bib('856 $ua', '856 $ub', '856 $ua');
    const overlay = (entity) => map([list('links', action, { uri: '856$u' })], record, entity);
    expect(overlay(overlay(overlay({}))).links).toEqual([{ uri: 'a' }, { uri: 'b' }, { uri: 'a' }]);
  },
);

test('DELETE_INCOMING finds an entry whatever the order of its fields', () => {
  const entity = { links: [{ label: 'A', staffOnly: false, uri: 'a' }, { uri: 'a' }] };
  const fields = [list('links', 'DELETE_INCOMING', { uri: '856$u', label: '856$y' })];
  expect(map(fields, bib('856 $ua$yA'), entity).links).toEqual([{ uri: 'a' }]);
});

test('fields that repeat equally often are paired, and a single one serves every entry', () => {
  const record = bib('852 $bMain', '856 $ua', '856 $ub', '956 $yA', '956 $yB');
  expect(links({ locationId: '852$b', uri: '856$u', label: '956$y' }, record)).toEqual([
    { locationId: 'Main id', uri: 'a', label: 'A' },
    { locationId: 'Main id', uri: 'b', label: 'B' },
  ]);
});

test('the alternative that the record has sets the number of entries', () => {
  const values = { uri: '856$u; else 956$u' };
  expect(links(values, bib('856 $ua', '956 $ux', '956 $uy'))).toEqual([{ uri: 'a' }]);
  expect(links(values, bib('956 $ux', '956 $uy'))).toEqual([{ uri: 'x' }, { uri: 'y' }]);
});

test('with only one repeat in view, a list has the entries of that repeat', () => {
  const record = bib('945 $ua', '945 $ub$uc');
  expect(links({ uri: '945$u' }, record, {}, { only: record.marc.fields[1] })).toEqual([{ uri: 'b' }, { uri: 'c' }]);
});

test('a list inside an entry reads the repeat of that entry', () => {
  expect(links({ uri: '856$u', 'tags[]': '856$x' }, bib('856 $ua$x1$x2', '856 $ub$x3'))).toEqual([
    { uri: 'a', tags: ['1', '2'] },
    { uri: 'b', tags: ['3'] },
  ]);
});

test("a row that holds only the form's defaults gives no entry", () => {
  expect(map([list('charges', 'EXTEND_EXISTING', { value: '', type: 'percentage' })], bib())).toEqual({});
});

test('each repeated segment gives one entry', () => {
  const record = edifact('ALC+C++++:::Post', 'MOA+8:1.10', 'ALC+C++++:::Binding', 'MOA+8:4');
  const fields = [list('charges', 'EXTEND_EXISTING', { name: 'ALC+C++++[4]', value: 'MOA+8[2]', type: 'amount' })];
  expect(map(fields, record).charges).toEqual([
    { name: 'Post', value: 1.1, type: 'amount' },
    { name: 'Binding', value: 4, type: 'amount' },
  ]);
});

test('more than a thousand entries fail the record', () => {
  expect(() => links({ uri: '856$u' }, bib(...Array(1001).fill('856 $ua')))).toThrow(/^MAPPING-012: .*links\[\]/);
});
