import fc from 'fast-check';
import { BsonType, buildDocument, entries, jsonToBson, rawValue } from '../../../domain/bson';
import { differenceOf } from '../../../domain/replica/difference';
import { anything, mutated, RUNS } from '../bson/samples';
import { withCode } from '../documents';

const between = (source, replica) => differenceOf(jsonToBson(source), jsonToBson(replica));
const [long, double, decimal] = ['Long', 'Double', 'Decimal'].map((type) => (text) => `{"$number${type}":"${text}"}`);

test.each([
  ['1', '2', 'value'],
  ['1', '"1"', 'value'],
  ['null', '{"$undefined":true}', 'value'],
  ['{}', '[]', 'value'],
  ['1', long(1), 'type'],
  ['1', double('1.0'), 'type'],
  [double('0.5'), decimal('0.50'), 'type'],
  [double('0.1'), decimal('0.1'), 'value'],
  [decimal('1.0'), decimal('1.00'), 'value'],
  [double('-0.0'), double('0.0'), 'value'],
  [double('-0.0'), '0', 'value'],
  [double('-0.0'), decimal('-0'), 'type'],
  [double('NaN'), double('NaN'), undefined],
  [double('NaN'), decimal('NaN'), 'type'],
  [double('NaN'), '0', 'value'],
  [long('9007199254740993'), long('9007199254740992'), 'value'],
  [long('9007199254740993'), double('9007199254740992'), 'value'],
  [long('9007199254740992'), double('9007199254740992'), 'type'],
  [long(5), `{"$date":${long(5)}}`, 'value'],
  [`"${'x'.repeat(100)}a"`, `"${'x'.repeat(100)}b"`, 'value'],
])('%s and %s differ in: %s', (one, other, kind) => {
  const expected = kind && { kind, path: 'n', paths: ['n'] };
  expect(between(`{"n":${one}}`, `{"n":${other}}`)).toEqual(expected);
  expect(between(`{"n":${other}}`, `{"n":${one}}`)).toEqual(expected);
});

test.each([
  ['fields named b, 2, 1 as JavaScript sorts them', '{"b":0,"2":0,"1":0}', '{"1":0,"2":0,"b":0}', 'order', ['b', '1']],
  ['order inside an item', '{"a":[{"x":1,"y":2}]}', '{"a":[{"y":2,"x":1}]}', 'order', ['a.0.x', 'a.0.y']],
  ['the order of items', '{"a":[1,2]}', '{"a":[2,1]}', 'value', ['a.0', 'a.1']],
  ['an item more', '{"a":[1]}', '{"a":[1,2]}', 'value', ['a.1']],
  ['a field missing, which moves no other', '{"a":1,"b":2,"c":3}', '{"b":2,"c":3}', 'value', ['a']],
  ['a field renamed', '{"имя":1,"b":2}', '{"name":1,"b":2}', 'value', ['имя', 'name']],
  ['a repeated name', '{"a":1,"a":2}', '{"a":1}', 'value', ['a']],
  ['type before order', '{"a":1,"b":1}', '{"b":1.0,"a":1}', 'type', ['b', 'a']],
  [
    'the gravest first',
    '{"o":{"a":1,"b":1},"t":1,"v":1}',
    '{"o":{"b":1,"a":1},"t":1.0,"v":2}',
    'value',
    ['v', 't', 'o.a', 'o.b'],
  ],
])('%s', (_, source, replica, kind, paths) => {
  expect(between(source, replica)).toEqual({ kind, path: paths[0], paths });
});

test('ten paths are named, and a wrong value is found behind any number of lesser differences', () => {
  const items = (text, last) => `{"a":[${`${text},`.repeat(5000)}${last}]}`;
  const { kind, paths } = between(items('1', 1), items('1.0', 2));
  expect([kind, paths.length, ...paths.slice(0, 2)]).toEqual(['value', 10, 'a.5000', 'a.0']);
});

test('a path is cut at 200 characters, and never inside one', () => {
  const pathOf = (name) => between(`{"${name}":1}`, '{}').path;
  expect(pathOf('я'.repeat(1000))).toBe('я'.repeat(200));
  expect(pathOf(`a${'😀'.repeat(1000)}`)).toBe(`a${'😀'.repeat(99)}\ufffd`);
});

test.each([
  [90, 'type', `${'a.'.repeat(90)}n`],
  [199, 'type', 'a.'.repeat(100)],
  [3000, 'value', 'a.'.repeat(100)],
])('at a depth of %d, another number type is a difference of %s', (depth, kind, path) => {
  const around = (number) => {
    let bytes = buildDocument([['n', rawValue(number)]]);
    for (let level = 0; level < depth; level++) bytes = buildDocument([['a', { type: BsonType.document, bytes }]]);
    return bytes;
  };
  expect(differenceOf(around(1), around(1n))).toMatchObject({ kind, path });
});

test('documents differ exactly when their bytes do, and alike from either side', () => {
  const property = fc.property(anything.document, anything.document, ({ bytes: one }, { bytes: other }) => {
    expect(differenceOf(one, Buffer.from(one))).toBeUndefined();
    expect(differenceOf(one, other) === undefined).toBe(one.equals(other));
    expect(differenceOf(one, other)?.kind).toBe(differenceOf(other, one)?.kind);
  });
  fc.assert(property, { ...RUNS, numRuns: 200 });
});

test('reversing the fields of any document is a difference of order alone', () => {
  const property = fc.property(anything.document, ({ bytes }) => {
    const fields = [...new Map(entries(bytes))];
    fc.pre(fields.length > 1);
    expect(differenceOf(buildDocument(fields), buildDocument(fields.toReversed())).kind).toBe('order');
  });
  fc.assert(property, { ...RUNS, numRuns: 100 });
});

test('a changed byte is a difference or damage, and never passes', () => {
  const source = jsonToBson('{"a":[1,{"b":"text","c":null}],"d":{"e":1.5,"f":[]},"g":true}');
  const changed = fc.sample(mutated(fc.constant(source), fc.nat(255)), { ...RUNS, numRuns: 2000 });
  const outcomes = changed
    .filter((replica) => !replica.equals(source))
    .map((replica) => {
      try {
        return differenceOf(source, replica).kind;
      } catch (error) {
        return error.code ?? error;
      }
    });
  expect(new Set(outcomes)).toEqual(new Set(['value', 'DAMAGED_DATA']));
  expect(() => differenceOf(source, source.subarray(0, 20))).toThrow(withCode('DAMAGED_DATA'));
});
