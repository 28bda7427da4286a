import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { ImportError } from '../../../../domain/import/problems';
import { isIncomingRecord } from '../../../../domain/import/records';
import { contentOf, entriesOf, FILES, LEADER, MARC_WRITERS, readFile } from './samples';

const SETTINGS = { seed: 2709, numRuns: 80 };
const MARKS = [
  ...'\x1b\x1d\x1e\x1f\r\n\0<>/&"\\{}[],=$+:?\'09\xe2\xff',
  '\x1b$1',
  '<!--',
  '<record>',
  'UNA',
  'UNH',
  '=LDR ',
];

const edit = fc.record({
  at: fc.nat(),
  remove: fc.oneof(fc.nat(2), fc.nat(300)),
  insert: fc.oneof(
    fc.constantFrom('', ...MARKS).map((text) => Buffer.from(text, 'latin1')),
    fc.uint8Array({ maxLength: 4 }),
  ),
});

function damaged(bytes, { at, remove, insert }) {
  const start = at % (bytes.length + 1);
  return Buffer.concat([bytes.subarray(0, start), insert, bytes.subarray(start + remove)]);
}

async function resultOf(bytes, size?) {
  try {
    const { entries, rewrite } = await readFile(bytes, size);
    return {
      entries: entries.map((entry) => ({ ...entry, raw: entry.raw().toString('latin1') })),
      rewritten: rewrite(entries).toString('latin1'),
    };
  } catch (error) {
    if (!(error instanceof ImportError)) throw error;
    return { entries: [{ position: 'byte 0', problem: error.problem }] };
  }
}

const SEEDS = [
  ...FILES.map(([name, write]) => [name, Buffer.from(write(['a', 'b', 'c']))]),
  ['MARC-8', Buffer.from(FILES[0][1](['a', 'b'], '\x1b$1!0!\x1b(NDA').replace(/nam a/g, 'nam  '), 'latin1')],
  ['UTF-16', Buffer.from(`\ufeff${FILES[1][1](['a', 'b'])}`, 'utf16le')],
  ['gzip', gzipSync(FILES[0][1](['a', 'b', 'c']))],
];

test.each(SEEDS)('damaged %s gives records or coded problems, however it is cut into buffers', async (_, seed) => {
  const property = fc.asyncProperty(
    fc.array(edit, { minLength: 1, maxLength: 4 }),
    fc.integer({ min: 1, max: 200 }),
    async (edits, size) => {
      const bytes = edits.reduce(damaged, seed);
      const result = await resultOf(bytes);
      expect(JSON.stringify(await resultOf(bytes, size))).toBe(JSON.stringify(result));
      for (const { position, record, problem } of result.entries) {
        expect(position).toMatch(/^(?:byte|line) \d+/);
        expect(problem ? /^FILE-0\d\d$/.test(problem.code) : isIncomingRecord(record)).toBe(true);
      }
    },
  );
  await fc.assert(property, SETTINGS);
});

const text = fc.string({ unit: fc.constantFrom(...' aZ0é\u0301一𝄞<>&"\'${}[]=,#;\ufeff'), maxLength: 12 });
const mark = fc.constantFrom(...'az09');
const dataField = fc.record({
  tag: fc.constantFrom('010', '245', '999', 'CAT'),
  ind1: fc.constantFrom(...' 1#'),
  ind2: mark,
  subfields: fc.array(fc.record({ code: mark, value: text }), { minLength: 1, maxLength: 3 }),
});
const record = fc
  .tuple(text, fc.array(dataField, { maxLength: 4 }))
  .map(([value, fields]) => ({ leader: LEADER, fields: [{ tag: '001', value }, ...fields] }));

test.each(Object.entries(MARC_WRITERS))('any records written as %s read back the same', async (_, write) => {
  const property = fc.asyncProperty(fc.array(record, { minLength: 1, maxLength: 3 }), async (records) => {
    expect((await entriesOf(write(records))).map(contentOf)).toEqual(records.map(({ fields }) => fields));
  });
  await fc.assert(property, { ...SETTINGS, numRuns: 40 });
});
