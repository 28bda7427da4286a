import fc from 'fast-check';
import { BSON } from 'mongodb';
import { serializeAll } from '../../../domain/bson';
import { SEEDED } from '../documents';

function expectDriverBytes(documents) {
  const hex = (bytes) => Buffer.from(bytes).toString('hex');
  expect(serializeAll(documents).map(hex)).toEqual(documents.map((document) => hex(BSON.serialize(document))));
}

test('any documents are written as the driver writes them', () => {
  const text = fc.oneof(fc.string({ maxLength: 60, size: 'max' }), fc.string({ unit: 'binary' }));
  const key = text.filter((name) => !name.includes('\0'));
  const leaves = [text, fc.integer(), fc.maxSafeInteger(), fc.double(), fc.boolean(), fc.date()];
  const values = [...leaves, fc.constantFrom(null, undefined)];
  const document = fc.object({ key, values, maxDepth: 3, withSparseArray: true, withMap: false });
  fc.assert(fc.property(fc.array(document, { maxLength: 4 }), expectDriverBytes), { ...SEEDED, numRuns: 300 });
});

test.each([
  ['the edges of 32 bits', [0, -0, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), -(2 ** 31) - 1]],
  ['half a surrogate pair', 'a\ud800b'],
  ['a text longer than the first buffer', 'é'.repeat(10_000)],
  ['an invalid date', new Date(NaN)],
  [
    "the driver's own types",
    [new BSON.ObjectId(), BSON.Long.fromInt(1), Buffer.from('a'), /a/i, 5n, new Map([['a', 1]])],
  ],
  ['an object without a prototype', Object.assign(Object.create(null), { a: 1 })],
  ['a field called __proto__', JSON.parse('{"__proto__":{"a":1}}')],
  ['an object that converts itself', { toBSON: () => ({ a: 1 }) }],
  ['a function', () => 1],
])('%s gives the bytes of the driver', (_name, value) => expectDriverBytes([{ before: 1, value }, { after: 2 }]));

test('what MongoDB cannot hold is refused', () => {
  const loop = { inner: {} };
  loop.inner = loop;
  expect(() => serializeAll([loop])).toThrow('nested more than 200 deep');
  expect(() => serializeAll([{ text: 'a'.repeat(16 * 1024 * 1024) }])).toThrow('larger than 16 MiB');
  expect(() => serializeAll([{ 'a\0b': 1 }])).toThrow('null bytes');
});

test('the fields of a document can be given one by one', () => {
  const [bytes] = serializeAll([{ id: 'a' }], ({ id }, put) => ['_id', 'twin'].forEach((name) => put(name, id)));
  expect(BSON.deserialize(bytes)).toEqual({ _id: 'a', twin: 'a' });
});
