import fc from 'fast-check';
import { fromJava, toJava } from '../../../domain/replica/java';
import { mutated } from '../bson/samples';
import { SEEDED, withCode } from '../documents';
import { anyObject, container, loadResult, SAMPLES } from './java-samples';

const SMALL = SAMPLES.filter(([sample]) => sample !== 'long-keys');
const ONE = toJava('LoadResult', loadResult('OK', container('the key', 1n, [], Buffer.from('data'))));

const replaced = (bytes, from, to) => {
  expect(bytes.toString('latin1')).toContain(from);
  return Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');
};

function outcomeOf(name, bytes) {
  try {
    return fromJava(name, bytes) && 'read';
  } catch (error) {
    return error.code ?? error;
  }
}

test('every object is read as it was written', () => {
  const property = fc.property(anyObject, ([name, value]) => {
    expect(fromJava(name, toJava(name, value))).toEqual(value);
  });
  fc.assert(property, SEEDED);
});

test('the package of a class may differ, since the specification names none', () => {
  expect(fromJava('LoadResult', replaced(ONE, 'com.sbt.pprbod', 'org.any.vendor'))).toEqual(
    fromJava('LoadResult', ONE),
  );
});

test('a number that no int holds is refused, not wrapped', () => {
  expect(() => toJava('EstimateResult', { estimateCode: 'PS_DEFAULT', size: 2 ** 31 })).toThrow('out of range');
});

test.each([
  ['another header', '\xac\xed', '{"', 'it does not begin as a Java stream'],
  ['another serialVersionUID', 'LoadResulti', 'LoadResultj', 'with serialVersionUID 7680330555014408058'],
  ['another field', 'updAttrs', 'newAttrs', 'DataContainer is not declared as specified'],
  ['an unknown constant', 'CREATE', 'UPSERT', 'expected one of CREATE, UPDATE, DELETE'],
  ['four-byte UTF-8', 'the key', 'the\xf0\x9f\x98\x80', 'a string is not in modified UTF-8'],
  ['half a character', 'the key', 'the ke\xd0', 'a string is not in modified UTF-8'],
  ['an array of 2 GiB', '\0\0\0\x04data', '\x7f\xff\xff\xffdata', 'a length of 2147483647 is impossible'],
  ['an array of negative length', '\0\0\0\x04data', '\xff\xff\xff\xffdata', 'a length of -1 is impossible'],
  ['a list of two billion', '\0\0\0\x01w\x04', '\x7f\xff\xff\xffw\x04', 'a length of 2147483647 is impossible'],
  ['a string of a terabyte', 't\0\x07the key', '|\0\0\x01\0\0\0\0\0', 'a string of 1099511627776 bytes is impossible'],
  ['a reference ahead', 't\0\x07the key', 'q\0\x7e\x10\0', 'a back-reference leads to nothing'],
  ['a reference to a class', 't\0\x07the key', 'q\0\x7e\0\0', 'a back-reference leads to nothing'],
])('%s is refused', (_, from, to, cause) => {
  expect(() => fromJava('LoadResult', replaced(ONE, from, to))).toThrow(withCode('DAMAGED_DATA', cause));
});

test.each(SMALL)('%s is refused when cut anywhere, or followed by more', (_, name, value) => {
  const bytes = toJava(name, value);
  const wrong = [...[...bytes.keys()].map((length) => bytes.subarray(0, length)), Buffer.concat([bytes, Buffer.of(0)])];
  expect(new Set(wrong.map((one) => outcomeOf(name, one)))).toEqual(new Set(['DAMAGED_DATA']));
});

test.each(SMALL)('%s with bytes changed or moved is read, or refused as damaged', (_, name, value) => {
  const bytes = toJava(name, value);
  const place = fc.noBias(fc.nat(bytes.length));
  const damaged = fc.oneof(
    mutated(fc.constant(bytes), fc.oneof(fc.nat(255), fc.integer({ min: 0x70, max: 0x7f }), fc.constant(255))),
    fc.tuple(place, place).map(([end, start]) => Buffer.concat([bytes.subarray(0, end), bytes.subarray(start)])),
  );
  const outcomes = fc.sample(damaged, { ...SEEDED, numRuns: 1000 }).map((one) => outcomeOf(name, one));
  expect(new Set(outcomes)).toEqual(new Set(['read', 'DAMAGED_DATA']));
});
