import fc from 'fast-check';
import {
  BsonType,
  buildDocument,
  dateMsOf,
  entries,
  field,
  jsonOf,
  jsonToBson,
  rawValue,
  stringOf,
  withField,
  withoutFields,
} from '../../../domain/bson';
import { anything, date, hex, refusal, RUNS } from './samples';

const text = (bytes) => jsonOf({ type: BsonType.document, bytes });
const doc = jsonToBson('{"ab":"x","a":"first","in":{"z":true},"é":"accent","a":"second","":null}');

test.each([
  ['a', 'first'],
  ['ab', 'x'],
  ['é', 'accent'],
  ['abc', undefined],
  ['z', undefined],
  ['in', undefined],
])('the string in field %j is %j', (name, expected) => {
  expect(stringOf(field(doc, name))).toBe(expected);
});

test('entries keep order and duplicates', () => {
  expect(entries(doc).map(([name]) => name)).toEqual(['ab', 'a', 'in', 'é', 'a', '']);
});

test('withField replaces in place or appends', () => {
  const small = jsonToBson('{"b":"1","2":"2"}');
  expect(text(withField(small, 'b', rawValue('longer')))).toBe('{"b":"longer","2":"2"}');
  expect(text(withField(small, '1', rawValue(null)))).toBe('{"b":"1","2":"2","1":null}');
  expect(text(small)).toBe('{"b":"1","2":"2"}');
});

test('withoutFields drops every match, and copies only then', () => {
  expect(text(withoutFields(doc, ['a', '', 'é']))).toBe('{"ab":"x","in":{"z":true}}');
  expect(withoutFields(doc, ['z'])).toBe(doc);
});

test.each([0, -1, 1702882800000, -9000000000000000])('dateMsOf reads %d', (ms) => {
  expect(dateMsOf(date(BigInt(ms)))).toBe(ms);
});

test('dateMsOf ignores other types', () => {
  expect([dateMsOf(rawValue(1n)), dateMsOf(undefined)]).toEqual([undefined, undefined]);
});

test('rawValue follows the driver', () => {
  expect(rawValue('a')).toEqual(hex(BsonType.string, '020000006100'));
  expect(rawValue(undefined)).toEqual(hex(BsonType.null, ''));
  expect(() => rawValue(() => 1)).toThrow(refusal('BAD_INPUT'));
});

test('a name cannot hold a zero byte', () => {
  expect(() => buildDocument([['a\0b', rawValue(1)]])).toThrow(refusal('BAD_INPUT'));
});

test.each([
  ['no bytes', ''],
  ['a wrong size', '0600000000'],
  ['no terminator', '0500000001'],
  ['an unknown type', '0800000020610000'],
  ['an endless name', '080000000a616100'],
  ['a negative length', '0c000000026100f9ffffff00'],
  ['a value past the end', '0a000000106100010000'],
])('a document with %s is damaged', (_, digits) => {
  const bytes = Buffer.from(digits, 'hex');
  expect(() => entries(bytes)).toThrow(refusal('DAMAGED_DATA'));
  expect(() => field(bytes, 'z')).toThrow(refusal('DAMAGED_DATA'));
});

test('any document is rebuilt from its entries, and survives gaining and losing a field', () => {
  fc.assert(
    fc.property(anything.document, anything.value, ({ bytes }, value) => {
      const marked = withField(bytes, 'archivedAt', value);
      expect(buildDocument(entries(bytes))).toEqual(bytes);
      expect(field(marked, 'archivedAt')).toEqual(value);
      expect(withoutFields(marked, ['archivedAt'])).toEqual(bytes);
    }),
    { ...RUNS, numRuns: 200 },
  );
});
