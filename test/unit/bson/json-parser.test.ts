import fc from 'fast-check';
import { BSON } from 'mongodb';
import { BsonType, jsonOf, jsonToBson, rawValue, valueFromJson } from '../../../domain/bson';
import { anything, date, double, hex, mutated, refusal, RUNS } from './samples';

test.each([
  ['2147483647', rawValue(2147483647)],
  ['2147483648', rawValue(2147483648n)],
  ['-9007199254740993', rawValue(-9007199254740993n)],
  ['9223372036854775808', double(2 ** 63)],
  ['1.0', double(1)],
  ['1e3', double(1000)],
  ['-0', double(-0)],
  ['"\\ud83d\\uDE00\\u00e9\\/\\t"', rawValue('😀é/\t')],
  [' {\r\n\t"a" : [ 1 , { "$numberLong" : "2" } ] } ', rawValue({ a: [1, 2n] })],
  ['{"\\u0024numberInt":"\\u0031"}', rawValue(1)],
  ['{"$date":"2023-12-18T07:00:00Z"}', date(1702882800000n)],
  ['{"$date":"2023-12-18T08:00:00.5+01:00"}', date(1702882800500n)],
  ['{"$date":-1}', date(-1n)],
  ['{"$timestamp":{"i":1,"t":2}}', hex(BsonType.timestamp, '0100000002000000')],
  ['{"$binary":{"subType":"2","base64":"/w=="}}', hex(BsonType.binary, '050000000201000000ff')],
  [
    '{"$uuid":"00112233-4455-6677-8899-AABBCCDDEEFF"}',
    hex(BsonType.binary, '100000000400112233445566778899aabbccddeeff'),
  ],
  ['{"$regularExpression":{"pattern":"a","options":"mi"}}', hex(BsonType.regex, '6100696d00')],
  ['{"$scope":{"b":1},"$code":"a"}', rawValue(new BSON.Code('a', { b: 1 }))],
  ['{"$symbol":"a"}', hex(BsonType.symbol, '020000006100')],
  ['{"$undefined":true}', hex(BsonType.undefined, '')],
  [
    '{"$dbPointer":{"$ref":"a","$id":{"$oid":"0123456789abcdef01234567"}}}',
    hex(BsonType.dbPointer, '0200000061000123456789abcdef01234567'),
  ],
  ['{"$regex":"^a","$options":"i"}', rawValue({ $regex: '^a', $options: 'i' })],
])('reads %j', (json, expected) => {
  expect(valueFromJson(json)).toEqual(expected);
});

test.each([
  ['', 'byte 0: expected a value, but the text ends'],
  ['[]', 'byte 0: expected an object'],
  ['{"$numberInt":"1"}', 'byte 0: expected an object'],
  ['{} x', 'byte 3: expected the end'],
  ['{"é":1,}', 'byte 8: expected a key'],
  ['{"a" 1}', 'byte 5: expected ":"'],
  ['{"a":[1 2]}', 'byte 8: expected "," or "]"'],
  ['{"a":01}', 'byte 5: expected a value'],
  ['{"a":1e999}', 'byte 5: a number is too large'],
  ['{"a":"b', 'byte 7: expected a closing quote'],
  ['{"a":"\n"}', 'byte 6: a control character'],
  ['{"a":"\\x"}', 'byte 6: an escape'],
  ['{"a":"\\U0041"}', 'byte 6: an escape'],
  ['{"a":"\\ud800"}', 'byte 6: an escape'],
  ['{"a":"\ud800"}', 'byte 6: the text holds half'],
  ['{"\\u0000":1}', 'byte 1: a key must not'],
  [Buffer.from('7b22c3a9ff', 'hex'), 'byte 4: the text is not UTF-8'],
])('refuses %j at %s', (json, message) => {
  expect(() => jsonToBson(json)).toThrow(refusal('BAD_INPUT'));
  expect(() => jsonToBson(json)).toThrow(message);
});

test.each([
  '{"$oid":"abc"}',
  '{"$numberInt":1}',
  '{"$numberInt":"2147483648"}',
  '{"$numberInt":"1","b":2}',
  '{"b":2,"$numberInt":"1"}',
  '{"$numberLong":"9223372036854775808"}',
  '{"$numberDouble":""}',
  '{"$numberDouble":"0x10"}',
  '{"$numberDecimal":"1.0000000000000000000000000000000001"}',
  '{"$date":"2023-02-30T00:00:00Z"}',
  '{"$date":"2023-12-18T07:00:00"}',
  '{"$binary":{"base64":"*","subType":"00"}}',
  '{"$binary":{"$bson":"BgAAAAEA"}}',
  '{"$timestamp":{"t":-1,"i":0}}',
  '{"$minKey":0}',
  '{"$scope":{}}',
  '{"$bson":"BgAAAAA="}',
  '{"$bsonValue":""}',
  '{"$bsonValue":"EAE="}',
])('refuses the wrapper %s', (wrapper) => {
  expect(() => jsonToBson(`{"a":${wrapper}}`)).toThrow(refusal('BAD_INPUT'));
  expect(() => jsonToBson(`{"a":${wrapper}}`)).toThrow(/byte 5: the \$\w+ wrapper/);
});

test.each(['[', '{"a":', '{"$date":'])('refuses endless nesting of %s', (opening) => {
  expect(() => valueFromJson(opening.repeat(100_000))).toThrow('nesting is deeper than 256 levels');
});

test('mutated text is either refused as bad input, or is JSON whose value can be written again', () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('{}[]",:\\$-.0eu ')));
  fc.assert(
    fc.property(mutated(anything.document.map(jsonOf), byte), (json) => {
      let bytes;
      try {
        bytes = jsonToBson(json);
      } catch (error) {
        return expect(error).toEqual(refusal('BAD_INPUT'));
      }
      JSON.parse(json.toString());
      expect(jsonToBson(jsonOf({ type: BsonType.document, bytes }))).toEqual(bytes);
    }),
    RUNS,
  );
});
