import fc from 'fast-check';
import { BSON } from 'mongodb';
import { readBundle, readBundleHead } from '../../../domain/archive';
import { bundleWriter } from '../../../domain/archive/bundle-writer';
import { rawValue } from '../../../domain/bson';
import { ODS_PARENT } from '../../../domain/model';
import { digestOf, isContainedIn } from '../../../domain/unit';
import { bson, SEEDED, utc, withCode } from '../documents';
import { DIGEST, V1_BUNDLE, V2_BUNDLE } from './format-1';

const model = {
  parent: ODS_PARENT,
  children: [
    { collection: 'payments', link: 'uowId' },
    { collection: 'customObjects', link: 'uowId', role: 'custom-object' },
  ],
};
const writerOf = (schemaVersion) =>
  bundleWriter({ database: 'ods', model, schemaVersion, archivedAtMs: utc('2023-12-18T10:00') });

const OBJECT_ID = new BSON.ObjectId('657feddc0000000000000001');
const LONG = BSON.Long.fromString('9007199254740993');
const PARENT = { _id: OBJECT_ID, uowId: 'u-1', finishedAt: new Date('2023-12-18T07:30Z') };
const PAYMENTS = [
  { uowId: 'u-1', amount: BSON.Decimal128.fromString('10.10'), ref: LONG },
  { uowId: 'u-1', n: 1 },
];
const SHAPES = {
  1: { uowId: 'u-1', objectType: 'KEY_VALUE', object: { name: 'colour', content: 'blå' } },
  2: { uowId: 'u-1', key: 'colour', value: 'blå' },
};

const unitOf = ({ id = 'u-1', parent = PARENT, payments = PAYMENTS, customObjects = [SHAPES[2]] } = {}) => ({
  id: rawValue(id),
  parent: bson(parent),
  children: new Map([
    ['payments', payments.map(bson)],
    ['customObjects', customObjects.map(bson)],
  ]),
});

describe.each([
  [1, V1_BUNDLE],
  [2, V2_BUNDLE],
])('schema V%i', (version, pinned) => {
  const write = writerOf(version);

  test('a bundle of format 1 stays readable', () => {
    const { head, stored } = readBundle(Buffer.from(pinned));
    expect(stored).toEqual(unitOf());
    expect(head).toMatchObject({ schemaVersion: version, digest: DIGEST, finishedAt: PARENT.finishedAt });
  });

  test('format 1 is written as it always was', () => expect(write(unitOf()).toString()).toBe(pinned));

  test.each([1, 2])('a custom object stored as V%i is shown in the schema, and comes back as stored', (storedAs) => {
    const unit = unitOf({ customObjects: [SHAPES[storedAs]] });
    const json = JSON.parse(write(unit).toString());
    expect(json.objects.customObjects).toEqual([SHAPES[version]]);
    expect('asStored' in json).toBe(storedAs !== version);
    expect(readBundle(write(unit)).stored).toEqual(unit);
  });

  test('a custom object of neither shape is left as it is', () => {
    const customObjects = [{ key: 'no value' }, { objectType: 'OTHER', object: { name: 'a', content: 'b' } }];
    expect(JSON.parse(write(unitOf({ customObjects })).toString()).objects.customObjects).toEqual(customObjects);
  });

  test.each([
    ['text with quotes and a line break', 'a "b"\n,"unitOfWork":'],
    ['an Int32', 42],
    ['a Double', new BSON.Double(42)],
    ['a Long', LONG],
    ['an ObjectId', OBJECT_ID],
    ['a UUID', new BSON.UUID('123e4567-e89b-42d3-a456-426614174000')],
    ['a date', new Date(0)],
    ['a document that mimics the envelope', { a: { b: 'c' }, archive: { format: 'x' }, unitOfWork: 'y' }],
  ])('an id that is %s survives', (_name, id) => {
    const unit = unitOf({ id, parent: { uowId: id } });
    expect(readBundle(write(unit)).stored).toEqual(unit);
  });

  test('any documents come back byte for byte, from a single line', () => {
    const value = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.double(),
      fc.date({ noInvalidDate: true }),
      fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
      fc.uint8Array().map((bytes) => new BSON.Binary(bytes)),
      fc.array(fc.constantFrom(null, true, OBJECT_ID, { a: [] })),
    );
    const name = fc.constantFrom('2', '1', 'key', 'value', 'object', 'finishedAt', 'archivedAt', 'é');
    const document = fc.array(fc.tuple(name, value), { maxLength: 6 }).map((fields) => new Map(fields));
    const documents = fc.array(document, { maxLength: 3 });
    const content = fc.record({ parent: document, payments: documents, customObjects: documents });
    const property = fc.property(content.map(unitOf), (unit) => {
      const bundle = write(unit);
      expect(bundle.includes('\n')).toBe(false);
      expect(readBundle(bundle).stored).toEqual(unit);
    });
    fc.assert(property, { ...SEEDED, numRuns: 60 });
  });

  test('writing the next bundle leaves the last one as it was', () => {
    const first = write(unitOf());
    write(unitOf({ id: 'another' }));
    expect(first.toString()).toBe(pinned);
  });

  test.each([
    ['a changed amount', '10.10', '10.1'],
    ['a changed type', '$numberInt', '$numberLong'],
    ['a changed parent', '1702884600000', '1702884600001'],
    ['a removed document', ',{"uowId":"u-1","n":{"$numberInt":"1"}}', ''],
    ['a renamed collection', '"payments"', '"pds"'],
    ['no digest', '"digest"', '"other"'],
    ['no parent', ',"unitOfWork":', ',"other":'],
    ['an unknown schema version', /"schemaVersion":\d/, '"schemaVersion":3'],
  ])('a bundle with %s is refused', (_name, from, to) => {
    expect(() => readBundle(Buffer.from(pinned.replace(from, to)))).toThrow(withCode('DAMAGED_DATA'));
  });

  test('a bundle that is cut short is refused', () => {
    expect(() => readBundle(Buffer.from(pinned.slice(0, -1)))).toThrow(withCode(expect.any(String)));
  });

  test('a newer format asks for an upgrade, whatever else it has changed', () => {
    const newer = Buffer.from(pinned.replace('"format":1', '"format":2').replace('"digest"', '"other"'));
    expect(() => readBundleHead(newer)).toThrow(withCode('NEWER_FORMAT', 'Upgrade'));
  });
});

test('the digest ignores the archive mark, the order of documents and empty collections', () => {
  const unit = unitOf({ parent: { ...PARENT, archivedAt: new Date(0) }, payments: PAYMENTS.toReversed() });
  unit.children.set('pds', []);
  expect(digestOf(unit, 'archivedAt')).toBe(DIGEST);
});

test.each([
  ['has lost children', { payments: [] }, true],
  ['has been marked', { parent: { ...PARENT, archivedAt: new Date(0) } }, true],
  ['has a new child', { payments: [...PAYMENTS, { n: 2 }] }, false],
  ['has a changed parent', { parent: { ...PARENT, note: '' } }, false],
])('whether a unit that %s is contained in its bundle', (_name, change, contained) => {
  expect(isContainedIn(unitOf(change), unitOf(), 'archivedAt')).toBe(contained);
});
