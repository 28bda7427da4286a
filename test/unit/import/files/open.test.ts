import { gzipSync } from 'node:zlib';
import { openRecords } from '../../../../domain/import/files/index';
import {
  book,
  contentOf,
  entriesOf,
  FILES,
  MARC_WRITERS,
  outcomesOf,
  readFile,
  sourceOf,
  windows1252,
} from './samples';

const BLOCK = 256 * 1024;
const idsUpTo = (count) => Array.from({ length: count }, (_, i) => `r${i}`);
const utf16 = (text) => Buffer.from(text, 'utf16le');
const SAVED_AS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'blank lines and a Control-Z': (text) => `\r\n\n${text}\n\n\x1a`,
  'Windows-1252': windows1252,
  gzip: (text) => gzipSync(text),
  'gzip in two members': (text) => Buffer.concat([gzipSync(text.slice(0, 90)), gzipSync(text.slice(90))]),
  'gzipped UTF-16': (text) => gzipSync(utf16(`\ufeff${text}`)),
};

describe.each(FILES)('%s', (name, write) => {
  const text = write(['a', 'b', 'c']);

  test.each(Object.keys(SAVED_AS))('reads the same with %s', async (how) => {
    const entries = await entriesOf(SAVED_AS[how](text), 7);
    expect(entries.map(contentOf)).toEqual((await entriesOf(text)).map(contentOf));
    expect(entries).toHaveLength(3);
  });

  test('reads files that were joined', async () => {
    expect(await outcomesOf(`${text}\ufeff${write(['d'])}`)).toEqual(['a', 'b', 'c', 'd']);
  });

  test('rewrites chosen entries as they came', async () => {
    const { format, entries, rewrite } = await readFile(windows1252(text));
    const chosen = [entries[0], entries[2]];
    const again = await readFile(rewrite(chosen));
    expect(again.format).toBe(format);
    expect(again.entries.map((entry) => [entry.record, entry.raw()])).toEqual(
      chosen.map((entry) => [entry.record, entry.raw()]),
    );
  });

  test('reads a record wherever the edge of a block falls in it', async () => {
    const two = write(['a', 'b']);
    const first = write(['0']);
    for (let shift = 0; shift < two.length; shift += 31) {
      const padding = ' '.repeat(BLOCK - Buffer.byteLength(first) - shift - 1);
      expect(await outcomesOf(`${first}${padding}\n${two}`)).toEqual(['0', 'a', 'b']);
    }
  });

  test('gives batches of at most 200, and closes a source that is left early', async () => {
    let [given, closed] = [0, false];
    const bytes = Buffer.from(write(idsUpTo(500)));
    async function* endless() {
      try {
        for (; ; given += bytes.length) yield bytes;
      } finally {
        closed = true;
      }
    }
    for await (const batch of (await openRecords(endless())).entries) {
      expect(batch).toHaveLength(200);
      break;
    }
    expect([closed, given <= BLOCK]).toEqual([true, true]);
  });

  test.each([4.1, 5])('fails a record of %d MiB, and goes on', async (size) => {
    const [before, between, ...after] = write(['a', 'b', 'c'], 'TITLE').split('TITLE');
    const huge = `${before}T${between}${'x'.repeat(size * 2 ** 20)}${after.join('T')}`;
    expect(await outcomesOf(huge)).toEqual(['a', 'FILE-011', 'c']);
  });

  test('ends a cut-off gzip file with one problem, after the good records', async () => {
    const zipped = gzipSync(write(idsUpTo(300)));
    const outcomes = await outcomesOf(zipped.subarray(0, zipped.length * 0.7));
    expect(outcomes.length).toBeGreaterThan(100);
    expect(outcomes).toEqual([...idsUpTo(outcomes.length - 1), 'FILE-005']);
  });

  if (name === 'mrk') return;
  test('fails a cut-off last record', async () => {
    expect(await outcomesOf(text.slice(0, text.lastIndexOf('Café')))).toEqual(['a', 'b', 'FILE-010']);
  });
});

test.each([
  ['', /FILE-001/],
  ['\ufeff \r\n', /FILE-001/],
  [gzipSync(''), /FILE-001/],
  ['Dear librarian,\nhere are the records.', /FILE-002.*plain text/],
  ['UNABLE to export', /FILE-002.*plain text/],
  ['12345,Title of a book,Author,2020\n', /FILE-002.*plain text/],
  ['PK\x03\x04', /FILE-002.*ZIP/],
  ['%PDF-1.7', /FILE-002.*PDF/],
  ['<!DOCTYPE html><html><body>Sign in</body></html>', /FILE-002.*web page/],
  ['<books><book/></books>', /FILE-002.*not MARCXML/],
  ['[{"title":"A"}]', /FILE-002.*not MARC-in-JSON/],
  ['{"records":[{"leader":"x","fields":[]}]}', /FILE-002.*not MARC-in-JSON/],
  [Buffer.from([1, 2, 3, 4]), /FILE-002.*unknown format/],
  ['<collection/>', /FILE-003.*MARCXML/],
  ['[ ]', /FILE-003.*MARC-in-JSON/],
  ["UNB+UNOA:2+A+B+1:1+7'UNZ+0+7'", /FILE-003.*EDIFACT/],
  ['<?xml version="1.0" encoding="MARC-8"?><collection/>', /FILE-004.*MARC-8/],
  [Buffer.from([0x1f, 0x8b, 9, 9, 9, 9]), /FILE-005/],
])('refuses %j', async (content, message) => {
  await expect(readFile(content)).rejects.toMatchObject({
    name: 'ImportError',
    message: expect.stringMatching(message),
  });
});

test('refuses endless plain text from its start, and closes the source', async () => {
  let closed = false;
  async function* endless() {
    try {
      for (;;) yield Buffer.from('words '.repeat(1000));
    } finally {
      closed = true;
    }
  }
  await expect(openRecords(endless())).rejects.toThrow('FILE-002');
  expect(closed).toBe(true);
});

test.each([
  ['zeros', Buffer.alloc(40_000), ['a']],
  ['a line break', Buffer.from('\r\n'), ['a', 'FILE-005']],
])('keeps the records of a gzip file that is followed by %s', async (_, more, expected) => {
  expect(await outcomesOf(Buffer.concat([gzipSync(MARC_WRITERS.iso([book('a')])), more]))).toEqual(expected);
});

test('reports a wrong gzip checksum after the records', async () => {
  const zipped = gzipSync(MARC_WRITERS.iso([book('a'), book('b')]));
  zipped[zipped.length - 6] ^= 1;
  expect(await outcomesOf(zipped)).toEqual(['a', 'b', 'FILE-005']);
});

test.each([
  ['at once', () => Buffer.alloc(0)],
  ['later', (bytes) => bytes],
  ['later, under gzip', (bytes) => gzipSync(bytes, { level: 0 })],
])('passes on an error that the source throws %s', async (_, prepare) => {
  const outage = new Error('connection lost');
  async function* failing() {
    yield* sourceOf(prepare(Buffer.from(MARC_WRITERS.iso([book('a')]).repeat(5000))));
    throw outage;
  }
  const readAll = async () => {
    for await (const batch of (await openRecords(failing())).entries)
      expect(batch.some(({ problem }) => problem)).toBe(false);
  };
  await expect(readAll()).rejects.toBe(outage);
});

test.each([
  ['a', 'MARC_BIBLIOGRAPHIC', 0],
  ['y', 'MARC_HOLDINGS', 0],
  ['z', 'MARC_AUTHORITY', 0],
  ['?', 'MARC_BIBLIOGRAPHIC', 1],
  ['w', 'FILE-018', 0],
  ['q', 'FILE-018', 0],
])('leader/06 %s gives %s', async (type, expected, warnings) => {
  for (const write of Object.values(MARC_WRITERS)) {
    const [entry] = await entriesOf(write([book('a', 'T', `00000n${type}m a2200000 a 4500`)]));
    expect([entry.record?.recordType ?? entry.problem.code, entry.warnings.length]).toEqual([expected, warnings]);
  }
});

test('leaves Unicode as it came, composed or not', async () => {
  const record = book('a', 'e\u0301 \u00e9 \u212b 𝄞');
  for (const write of Object.values(MARC_WRITERS)) {
    expect((await entriesOf(write([record]))).map(contentOf)).toEqual([record.fields]);
  }
});

test.each([
  ['iso', ['byte 0', 'byte 149']],
  ['xml', ['line 3', 'line 16']],
  ['jsonLines', ['line 1', 'line 2']],
  ['mrk', ['line 1', 'line 7']],
  ['edifact', ['line 3', 'line 7']],
])('gives the positions in %s', async (name, expected) => {
  const text = Object.fromEntries(FILES)[name](['a', 'b'], 'A title');
  for (const lineBreak of ['\n', '\r\n', '\r']) {
    expect((await entriesOf(text.replaceAll('\n', lineBreak))).map(({ position }) => position)).toEqual(expected);
  }
});
