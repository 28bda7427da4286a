import fc from 'fast-check';
import { BsonType, equalityKey, isUsableId, rawValue, toDriverValue, valueFromJson } from '../../../domain/bson';
import { anything, date, decimal, double, hex, ordinary, refusal, RUNS } from './samples';

const json = valueFromJson;
const brokenString = hex(BsonType.string, '02000000ff00');

describe('equalityKey', () => {
  test.each([
    ['s:abc', [rawValue('abc'), json('{"$symbol":"abc"}')]],
    ['s:1', [rawValue('1')]],
    ['s:\ufffd', [rawValue('\ufffd')]],
    ['x:02:02000000ff00', [brokenString]],
    ['n:1', [rawValue(1), rawValue(1n), double(1), decimal('1.00')]],
    ['n:0', [rawValue(0), double(-0), decimal('-0E+9'), hex(BsonType.decimal128, 'ff'.repeat(14) + '4130')]],
    ['n:-1200', [rawValue(-1200), decimal('-1.2E+3')]],
    ['n:-0.0625', [double(-0.0625), decimal('-0.06250')]],
    ['n:10.1', [decimal('10.10')]],
    ['n:0.1', [decimal('0.1')]],
    ['n:0.1000000000000000055511151231257827021181583404541015625', [double(0.1)]],
    ['n:9007199254740992', [double(2 ** 53), rawValue(2n ** 53n)]],
    ['n:9007199254740993', [rawValue(2n ** 53n + 1n), decimal('9007199254740993.0')]],
    ['n:1e22', [double(1e22), decimal('10E+21')]],
    ['n:15e-6001', [decimal('1.5E-6000')]],
    ['n:NaN', [double(NaN), decimal('NaN')]],
    ['n:-Infinity', [double(-Infinity), decimal('-Infinity')]],
    ['o:0123456789abcdef01234567', [hex(BsonType.objectId, '0123456789abcdef01234567')]],
    ['b:80:ff', [hex(BsonType.binary, '0100000080ff')]],
    ['d:9007199254740993', [date(2n ** 53n + 1n)]],
    ['t:2:1', [json('{"$timestamp":{"t":2,"i":1}}')]],
    ['true', [rawValue(true)]],
    ['null', [rawValue(null)]],
    ['x:ff:', [json('{"$minKey":1}')]],
    ['{"b":n:1,"1":[s:"x",n:2]}', [json('{"b":1,"1":["x",2]}'), json('{"b":1.0,"1":["x",2.0]}')]],
    ['[s:"a\\",s:\\"b"]', [rawValue(['a",s:"b'])]],
    ['{ff:null}', [hex(BsonType.document, '080000000aff0000')]],
  ])('is %s', (key, values) => {
    expect(values.map(equalityKey)).toEqual(values.map(() => key));
  });

  test('a Long and a Double share it exactly when they are the same number', () => {
    fc.assert(
      fc.property(fc.bigInt(-(2n ** 56n), 2n ** 56n), (long) => {
        const key = equalityKey(rawValue(long));
        expect(equalityKey(decimal(`${long}.00`))).toBe(key);
        expect(equalityKey(double(Number(long))) === key).toBe(BigInt(Number(long)) === long);
      }),
      RUNS,
    );
  });

  test('is always a string that MongoDB can store', () => {
    fc.assert(
      fc.property(anything.value.map(equalityKey), (key) => key.isWellFormed()),
      RUNS,
    );
  });
});

describe('ids in queries', () => {
  test.each([
    '""',
    '"\\ufeff\\ufffd"',
    '1',
    '1.0',
    '-0.0',
    'false',
    '9007199254740993',
    '{"$numberLong":"1"}',
    '{"$numberDecimal":"10.10"}',
    '{"$numberDouble":"Infinity"}',
    '{"$oid":"0123456789abcdef01234567"}',
    '{"$uuid":"00112233-4455-6677-8899-aabbccddeeff"}',
    '{"$binary":{"base64":"/w==","subType":"02"}}',
    '{"$date":0}',
    '{"$date":9000000000000000}',
    '{"$date":9223372036854775807}',
    '{"$timestamp":{"t":4294967295,"i":1}}',
    '{"b":1,"2":{"z":1.0,"0":[null]},"1":3}',
  ])('%s is usable and reaches the server unchanged', (text) => {
    expect(isUsableId(json(text))).toBe(true);
    expect(rawValue(toDriverValue(json(text)))).toEqual(json(text));
  });

  test.each([
    'null',
    '[1]',
    '{"$regularExpression":{"pattern":"a","options":""}}',
    '{"$code":"a"}',
    '{"$symbol":"a"}',
    '{"$minKey":1}',
    '{"$maxKey":1}',
    '{"$numberDouble":"NaN"}',
    '{"$numberDecimal":"NaN"}',
    '{"$gt":1}',
    '{"a":[{"$ref":"b","$id":1}]}',
  ])('%s is unusable, though the driver can send it', (text) => {
    expect(isUsableId(json(text))).toBe(false);
    expect(rawValue(toDriverValue(json(text)))).toEqual(json(text));
  });

  test.each([
    ['undefined', json('{"$undefined":true}')],
    ['duplicate keys', json('{"a":1,"a":2}')],
    ['a date that no double holds', date(2n ** 53n + 1n)],
    ['broken UTF-8', brokenString],
  ])('%s: unusable, and never approximated', (_, value) => {
    expect(isUsableId(value)).toBe(false);
    expect(() => toDriverValue(value)).toThrow(refusal('BAD_INPUT'));
  });

  test('a missing id is unusable', () => {
    expect(isUsableId(undefined)).toBe(false);
  });

  test('every ordinary value and every usable id is reproduced exactly', () => {
    fc.assert(
      fc.property(fc.oneof(ordinary.value, anything.value.filter(isUsableId)), (value) => {
        expect(rawValue(toDriverValue(value))).toEqual(value);
      }),
      RUNS,
    );
  });
});
