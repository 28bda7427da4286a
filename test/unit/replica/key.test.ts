import fc from 'fast-check';
import { BSON } from 'mongodb';
import { BsonType, buildDocument, equalityKey, rawValue } from '../../../domain/bson';
import { idOfKey, keyOf, keyOfDocument } from '../../../domain/replica/key';
import { anything, decimal, documentOf, double, hex, RUNS } from '../bson/samples';
import { bson, withCode } from '../documents';

const HEX = '65801a2b3c4d5e6f70819203';
const UUID = '0f8fad5b-d9cb-469f-a165-70867728950e';
const NEVER_IDS = [BsonType.array, BsonType.regex, BsonType.undefined];

test.each([
  [HEX, rawValue(new BSON.ObjectId(HEX))],
  [`"${HEX}"`, rawValue(HEX)],
  ['1', rawValue(1)],
  ['"1"', rawValue('1')],
  ['007', rawValue('007')],
  ['9007199254740993', rawValue(2n ** 53n + 1n)],
  ['-1.5', double(-1.5)],
  ['1e+21', double(1e21)],
  ['{"$numberDouble":"NaN"}', double(NaN)],
  ['{"$numberDecimal":"1.10"}', decimal('1.10')],
  ['заказ 😀/1', rawValue('заказ 😀/1')],
  ['""', rawValue('')],
  ['" a"', rawValue(' a')],
  ['"a\\u0000\\n\\u009b"', rawValue('a\0\n\u009b')],
  ['"{a"', rawValue('{a')],
  ['"ObjectId(1)"', rawValue('ObjectId(1)')],
  ['true', rawValue(true)],
  ['"true"', rawValue('true')],
  ['null', rawValue(null)],
  ['{"$date":{"$numberLong":"-1"}}', rawValue(new Date(-1))],
  ['{"$timestamp":{"t":1,"i":2}}', rawValue(new BSON.Timestamp({ t: 1, i: 2 }))],
  ['{"$binary":{"base64":"D4+tW9nLRp+hZXCGdyiVDg==","subType":"04"}}', rawValue(new BSON.UUID(UUID))],
  ['{"$minKey":1}', rawValue(new BSON.MinKey())],
  ['{"$maxKey":1}', rawValue(new BSON.MaxKey())],
  ['{"$code":"f"}', rawValue(new BSON.Code('f'))],
  ['{"$bsonValue":"DgIAAABzAA=="}', rawValue(new BSON.BSONSymbol('s'))],
  ['{"$bsonValue":"AgIAAAD/AA=="}', hex(BsonType.string, '02000000ff00')],
  ['{"b":true,"2":true,"1":true}', documentOf(['b', '2', '1'].map((name) => [name, rawValue(true)]))],
])('the key %s stands for exactly its id', (key, id) => {
  expect(keyOf(id)).toBe(key);
  expect(idOfKey(key)).toEqual(id);
  expect(keyOfDocument(buildDocument([['_id', id]]))).toBe(key);
});

test('an int, a Long and a Double that are one _id to MongoDB have one key', () => {
  expect([rawValue(1), rawValue(1n), double(1), double(-0)].map(keyOf)).toEqual(['1', '1', '1', '0']);
  expect([rawValue(2n ** 62n), double(2 ** 62)].map(keyOf)).toEqual(['4611686018427387904', '4611686018427387904']);
});

test('any id comes back equal, from a key that is safe to print', () => {
  const lookalike = fc.oneof(fc.json({ maxDepth: 1 }), fc.string({ unit: fc.constantFrom(...'01e.-+"\' \n{') }));
  const ids = fc.oneof(anything.value, lookalike.map(rawValue), fc.double().map(double));
  const property = fc.property(ids, (id) => {
    fc.pre(!NEVER_IDS.includes(id.type));
    expect(equalityKey(idOfKey(keyOf(id)))).toBe(equalityKey(id));
    expect(keyOf(id)).toMatch(/^[^\p{Cc}\p{Cs}]+$/u);
  });
  fc.assert(property, { ...RUNS, numRuns: 1500 });
});

test.each([
  [HEX.toUpperCase(), new BSON.ObjectId(HEX)],
  [`ObjectId("${HEX}")`, new BSON.ObjectId(HEX)],
  [`UUID('${UUID}')`, new BSON.UUID(UUID)],
  [UUID, UUID],
  ['{"$date":"2024-05-17T00:00:00Z"}', new Date('2024-05-17')],
])('a person may type %s', (key, id) => {
  expect(idOfKey(key)).toEqual(rawValue(id));
});

test.each([
  ['', 'must be in double quotes'],
  ['a ', 'must be in double quotes'],
  ["'a'", 'must be in double quotes'],
  ['ObjectId("12")', 'Its digits are wrong'],
  ['"open', 'A key is 24 hex digits'],
  ['{a:1}', 'a key in double quotes'],
  ['1e999', 'too large'],
  ['['.repeat(300), 'nesting is deeper'],
  ['[1]', 'MongoDB allows no such _id'],
  ['{"$regularExpression":{"pattern":".*","options":""}}', 'MongoDB allows no such _id'],
  ['{"$undefined":true}', 'MongoDB allows no such _id'],
])('the key %j is refused', (key, reason) => {
  expect(() => idOfKey(key)).toThrow(withCode('BAD_INPUT', reason));
});

test('the _id of a document is found wherever it stands, and is missed if absent', () => {
  const other = new BSON.ObjectId();
  expect(keyOfDocument(bson({ _idx: other, _id: new BSON.ObjectId(HEX) }))).toBe(HEX);
  expect(() => keyOfDocument(bson({ _idx: other }))).toThrow(withCode('DAMAGED_DATA', 'has no _id'));
});
