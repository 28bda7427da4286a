import { readFileSync } from 'node:fs';
import { Type } from 'avsc';
import fc from 'fast-check';
import { AVRO_SCHEMAS, fromAvro, toAvro } from '../../../domain/replica/avro';
import { sharedPath, sharedTest } from '../../support/shared';
import { mutated } from '../bson/samples';
import { SEEDED, withCode } from '../documents';

const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex');

/** Each record with its bytes, worked out by hand from https://avro.apache.org/docs/1.12.0/specification/. */
const EXAMPLES = [
  ['PprbKeyContainer', { key: 'я😀\0', entry_type: 'T', zone_id: '' }, '0e d18f f09f9880 00  02 54  00'],
  [
    'PprbOffDqKeyContainer',
    { key: ['a', 'b'], entry_type: 'T', global_type: '', zone_id: 'z' },
    '04 0261 0262 00  0254  00  02 027a',
  ],
  [
    'PprbErrorContainer',
    {
      data_type: 'D',
      message_id: 'm',
      interaction_type: 'DQ',
      exception_code: 'RIM',
      exception_timestamp: 2 ** 40,
      exception_trace: null,
      exception_message: '',
      id_sample: [],
    },
    '0244 026d 044451 0652494d 808080808040 00 0200 00',
  ],
  ['PprbSampleRequest', { entry_type: ['T'], sample_threshold: -65 }, '02 0254 00  8101'],
  [
    'PprbTransportContainer',
    {
      data_type: 'D',
      message_id: 'm',
      entry_type: 'T',
      zone_id: null,
      objects: [{ key: 'k', version: 1, oper_type: 'DELETE', data: Buffer.of(255) }],
      unanswered: [{ key: 'u', code: 'RIM' }],
      failure: null,
      last: true,
    },
    '0244 026d 0254 00  02 026b 02 04 02ff 00  02 0275 0652494d 00  00 01',
  ],
];

function anyOf(schema) {
  if (Array.isArray(schema)) return fc.option(anyOf(schema[1]));
  if (schema.type === 'enum') return fc.constantFrom(...schema.symbols);
  if (schema.type === 'array') return fc.array(anyOf(schema.items), { maxLength: 4 });
  if (schema.type === 'record') {
    const fields = schema.fields.map(({ name, type }) => [name, anyOf(type)]);
    return fc.record(Object.fromEntries(fields), { noNullPrototype: true });
  }
  return {
    string: fc.oneof(fc.string({ unit: 'binary' }), fc.constant('語'.repeat(100))),
    bytes: fc.uint8Array().map((array) => Buffer.from(array)),
    int: fc.integer(),
    long: fc.integer({ min: -(2 ** 52), max: 2 ** 53 - 2 }),
    boolean: fc.boolean(),
  }[schema];
}

function outcomeOf(name, bytes) {
  try {
    return fromAvro(name, bytes) && 'read';
  } catch (error) {
    return error.code ?? error;
  }
}

sharedTest("the schemas are the specification's, once its comments and commas are mended", () => {
  const text = readFileSync(sharedPath('specs', 'replica.ru.txt'), 'utf8');
  const printed = text.match(/\{\s*"name": "Pprb[^]*?\n\s*\]\s*\}/g).map((schema) =>
    JSON.parse(
      schema
        .replace(/\/\/.*/g, '')
        .replace(/\}\s*\{/g, '},{')
        .replace(/,\s*\]/g, ']'),
    ),
  );
  const { PprbKeyContainer, PprbOffDqKeyContainer, PprbErrorContainer } = AVRO_SCHEMAS;
  expect(printed).toEqual([PprbKeyContainer, PprbOffDqKeyContainer, PprbErrorContainer]);
});

describe.each(EXAMPLES)('%s', (name, example, digits) => {
  const bytes = hex(digits);

  test('has the bytes that Avro prescribes', () => {
    expect(toAvro(name, example)).toEqual(bytes);
    expect(fromAvro(name, bytes)).toEqual(example);
  });

  test("is read back by us, and by avsc's own reader", () => {
    const type = Type.forSchema(AVRO_SCHEMAS[name]);
    const property = fc.property(anyOf(AVRO_SCHEMAS[name]), (value) => {
      expect(fromAvro(name, toAvro(name, value))).toEqual(value);
      expect(type.fromBuffer(toAvro(name, value))).toEqual(value);
    });
    fc.assert(property, { ...SEEDED, numRuns: 50 });
  });

  test('is refused when cut anywhere, or followed by more', () => {
    const wrong = [...[...bytes.keys()].map((length) => bytes.subarray(0, length)), hex(`${digits}00`)];
    expect(new Set(wrong.map((one) => outcomeOf(name, one)))).toEqual(new Set(['DAMAGED_DATA']));
  });

  test('with bytes changed is read, or refused as damaged', () => {
    const damaged = fc.sample(mutated(fc.constant(bytes), fc.nat(255)), { ...SEEDED, numRuns: 500 });
    expect(new Set(damaged.map((one) => outcomeOf(name, one)))).toEqual(new Set(['read', 'DAMAGED_DATA']));
  });
});

test('an array may come in several blocks, with or without their sizes', () => {
  expect(fromAvro('PprbSampleRequest', hex('02 0261  03 08 0262 0263  00 00')).entry_type).toEqual(['a', 'b', 'c']);
});

test('a text that was cut inside an emoji is still written as UTF-8', () => {
  const written = toAvro('PprbSampleRequest', { entry_type: ['a😀'.slice(0, 2)], sample_threshold: 0 });
  expect(fromAvro('PprbSampleRequest', written).entry_type).toEqual(['a\ufffd']);
});

test.each([
  ['an array of a trillion', 'PprbSampleRequest', '808080808040 00', 'a length of 1099511627776 is impossible'],
  ['a string of a trillion', 'PprbKeyContainer', '808080808040 00', 'a length of 1099511627776 is impossible'],
  ['a negative length', 'PprbKeyContainer', '01 00 00', 'a length of -1 is impossible'],
  ['an endless number', 'PprbKeyContainer', `${'80'.repeat(500)}00`, 'near byte 0'],
  ['a key in Windows-1251', 'PprbKeyContainer', '08 eaebfef7 00 00', 'a string is not in UTF-8'],
  ['a zone in Windows-1251', 'PprbOffDqKeyContainer', '00 00 00 02 02ff', 'a string is not in UTF-8'],
  ['a third branch of a union', 'PprbOffDqKeyContainer', '00 00 00 04 00', 'a union has no branch 2'],
  ['an int of 2^31', 'PprbSampleRequest', '00 8080808010', 'a number is out of range'],
  ['a long of 2^53 + 1', 'PprbErrorContainer', '00000000 8280808080808020 000000', 'precision'],
  ['a long of -(2^52) - 1', 'PprbErrorContainer', '00000000 8180808080808010 000000', 'a number is out of range'],
  ['a boolean of 2', 'PprbTransportContainer', '00000000 000000 02', 'a boolean is neither 0 nor 1'],
  ["a schema registry's header", 'PprbKeyContainer', '00 00000001 026b 0254 00', 'without a header'],
])('%s is refused', (_, name, digits, cause) => {
  expect(() => fromAvro(name, hex(digits))).toThrow(withCode('DAMAGED_DATA', cause));
});
