import fc from 'fast-check';
import { BSON } from 'mongodb';
import { BsonType, field, jsonOf, jsonToBson, JsonWriter, rawValue, valueFromJson } from '../../../domain/bson';
import { anything, date, decimal, documentOf, double, hex, mutated, nested, ordinary, refusal, RUNS } from './samples';

const one = rawValue(1);
const comesBack = (value) => {
  const back = valueFromJson(jsonOf(value));
  return back.type === value.type && back.bytes.equals(value.bytes);
};

test.each([
  ['{"$numberInt":"-2147483648"}', rawValue(-2147483648)],
  ['{"$numberLong":"9007199254740993"}', rawValue(9007199254740993n)],
  ['{"$numberLong":"-9223372036854775808"}', rawValue(-(2n ** 63n))],
  ['{"$numberLong":"1000000000000"}', rawValue(10n ** 12n)],
  ...['10.10', '0.001', '-0.00', '0', '1E-7', '1E+3', '18446744073709551.615', '18446744073709551616', 'NaN'].map(
    (text) => [`{"$numberDecimal":"${text}"}`, decimal(text)],
  ),
  ['{"$numberDouble":"1.0"}', double(1)],
  ['{"$numberDouble":"-0.0"}', double(-0)],
  ['{"$numberDouble":"1e+21"}', double(1e21)],
  ['{"$numberDouble":"-Infinity"}', double(-Infinity)],
  ['{"$numberDouble":"NaN"}', hex(BsonType.double, '000000000000f87f')],
  ['{"$date":{"$numberLong":"-1"}}', date(-1n)],
  ['{"$date":{"$numberLong":"9223372036854775807"}}', date(2n ** 63n - 1n)],
  ['{"$oid":"0123456789abcdef01234567"}', hex(BsonType.objectId, '0123456789abcdef01234567')],
  ['{"$binary":{"base64":"//8=","subType":"80"}}', hex(BsonType.binary, '0200000080ffff')],
  ['{"$timestamp":{"t":4294967295,"i":1}}', hex(BsonType.timestamp, '01000000ffffffff')],
  ['{"$regularExpression":{"pattern":"\\\\d","options":"im"}}', rawValue(/\d/im)],
  ['"a\\n\\"\\\\\\u0000é😀"', rawValue('a\n"\\\0é😀')],
  ['[true,false,null,[],{}]', rawValue([true, false, null, [], {}])],
  ['{"b":null,"2":null,"1":null,"b":null}', documentOf(['b', '2', '1', 'b'].map((name) => [name, rawValue(null)]))],
  ['{"$ref":"orders","$id":"a"}', rawValue({ $ref: 'orders', $id: 'a' })],
  ['{"$bsonValue":"AQEAAAAAAPh/"}', hex(BsonType.double, '010000000000f87f')],
  ['{"$bson":"DwAAABAkb2lkAAEAAAAA"}', rawValue({ $oid: 1 })],
])('writes and reads %s', (json, value) => {
  expect(jsonOf(value)).toBe(json);
  expect(valueFromJson(json)).toEqual(value);
});

test.each([
  ...['$oid', '$date', '$numberLong', '$bson', '$bsonValue', '$regex', '$scope'].map((key) => [
    `the key ${key}`,
    rawValue({ a: 1, [key]: 'x' }),
  ]),
  ['an empty $ref', rawValue({ $ref: '', $id: 1 })],
  ['a negative NaN', hex(BsonType.double, '000000000000f8ff')],
  ['a Decimal128 NaN with a payload', hex(BsonType.decimal128, '0100000000000000000000000000007c')],
  ['an oversized Decimal128 coefficient', hex(BsonType.decimal128, 'ffffffffffffffffffffffffffff4130')],
  ['a string that is not UTF-8', hex(BsonType.string, '02000000ff00')],
  ['a key that is not UTF-8', hex(BsonType.document, '080000000aff0000')],
  ['an array that starts at 1', { ...documentOf([['1', one]]), type: BsonType.array }],
  ['an array that starts at 00', { ...documentOf([['00', one]]), type: BsonType.array }],
  ['unsorted regex options', hex(BsonType.regex, '61006d6900')],
  ['a boolean of 2', hex(BsonType.boolean, '02')],
  ['a short UUID', hex(BsonType.binary, '0100000004ff')],
  ['undefined', hex(BsonType.undefined, '')],
  ['a symbol', rawValue(new BSON.BSONSymbol('a'))],
  ['code with scope', rawValue(new BSON.Code('a', { b: 1 }))],
  ['too much nesting', nested(300)],
])('a document with %s is written whole as base64', (_, value) => {
  const doc = documentOf(Object.entries({ before: one, value }));
  expect(jsonOf(doc)).toBe(`{"$bson":"${doc.bytes.toString('base64')}"}`);
  expect([comesBack(doc), comesBack(value)]).toEqual([true, true]);
});

test('the deepest stored document stays readable, and parses inside an envelope', () => {
  const json = jsonOf(nested(200));
  expect(json).not.toContain('$bson');
  expect(valueFromJson('{"a":'.repeat(20) + json + '}'.repeat(20))).toEqual(nested(220));
});

test('one writer serves many bundles', () => {
  const writer = new JsonWriter();
  writer.text('{"é":[');
  writer.document(rawValue({ $oid: 1 }).bytes);
  writer.text(']}');
  expect(writer.length).toBe(41);
  const first = writer.take();
  writer.value(rawValue('x'));
  expect(writer.take().toString()).toBe('"x"');
  expect(first.toString()).toBe('{"é":[{"$bson":"DwAAABAkb2lkAAEAAAAA"}]}');
});

test('a truncated document is refused before anything is written', () => {
  const writer = new JsonWriter();
  expect(() => writer.document(nested(2).bytes.subarray(0, -1))).toThrow(refusal('DAMAGED_DATA'));
  expect(writer.length).toBe(0);
});

test('a bundle may exceed 16 MiB', () => {
  const { bytes } = rawValue({ text: 'line of text\n'.padStart(1000).repeat(1000) });
  const writer = new JsonWriter();
  for (let i = 0; i < 20; i++) {
    writer.text(`${i === 0 ? '{' : ','}"${i}":`);
    writer.document(bytes);
  }
  writer.text('}');
  expect(field(jsonToBson(writer.take()), '19').bytes.equals(bytes)).toBe(true);
});

test('any value comes back byte for byte, from one line that the driver can parse', () => {
  fc.assert(
    fc.property(fc.oneof(anything.value, anything.document), (value) => {
      const json = jsonOf(value);
      BSON.EJSON.parse(json, { relaxed: false });
      return comesBack(value) && !/[\r\n]/.test(json);
    }),
    RUNS,
  );
});

test('so does a document with corrupt contents', () => {
  const corrupt = mutated(
    ordinary.document.map((doc) => doc.bytes),
    fc.nat(255),
    4,
  );
  fc.assert(
    fc.property(corrupt, (bytes) => comesBack({ type: BsonType.document, bytes })),
    RUNS,
  );
});

test("ordinary documents agree with the driver's canonical Extended JSON, however it is indented", () => {
  fc.assert(
    fc.property(ordinary.document, (doc) => {
      const decoded = BSON.deserialize(doc.bytes, { promoteValues: false, bsonRegExp: true });
      expect(jsonOf(doc)).toBe(BSON.EJSON.stringify(decoded, { relaxed: false }));
      expect(jsonToBson(BSON.EJSON.stringify(decoded, undefined, 2, { relaxed: false }))).toEqual(doc.bytes);
    }),
    RUNS,
  );
});
