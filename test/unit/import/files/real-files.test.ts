import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { toIso2709, toMarcJson } from '../../../../domain/import/files/index';
import { decodeMarc8 } from '../../../../domain/import/files/marc8';
import { importSample, sharedTest } from '../../../support/shared';
import { contentOf, entriesOf, readFile } from './samples';

const hasYaz = !spawnSync('yaz-marcdump', ['-V']).error;
if (!hasYaz) process.stderr.write('Skipping the comparison with yaz-marcdump, which is not installed.\n');
const yazTest = hasYaz ? sharedTest : test.skip;

const UTF8 = [];
const MARC8 = ['-f', 'marc8', '-t', 'utf8'];
const XML = ['-i', 'marcxml'];

/** The file, its records, how many of them have warnings, and how yaz-marcdump reads it if it is well-formed. */
const SAMPLES: [string, number, number, string[]?][] = [
  ['edifact/565750us20210125.edi', 11, 0],
  ['edifact/CornHein1604419006.edi', 2, 0],
  ['marc/broken/008008027.mrc', 18, 0],
  ['marc/broken/alphatag.dat', 1, 0, MARC8],
  ['marc/broken/bad_indicator.dat', 1, 1],
  ['marc/broken/bad_marc8_escape.dat', 1, 1],
  ['marc/broken/bad_too_long_plus_2.mrc', 3, 1],
  ['marc/broken/chinese_mangled_multibyte.mrc', 4, 1],
  ['marc/broken/cruel-cruel-indicatorless-summerland.xml', 1, 1],
  ['marc/broken/unordered-directory-entries.mrc', 1, 0, UTF8],
  ['marc/broken/utf8_without_leader_flag.dat', 1, 1, UTF8],
  ['marc/bulk/bibs-623.mrc', 623, 0, UTF8],
  ['marc/json/batch.json', 2, 0],
  ['marc/json/marc-in-json.json', 1, 0, ['-i', 'json']],
  ['marc/marc8/61PRINT160129.mrc', 246, 1, MARC8],
  ['marc/marc8/brkrtest.mrc', 8, 0, MARC8],
  ['marc/marc8/cyrillic_capital_e.mrc', 2, 0, MARC8],
  ['marc/marc8/marc12.marc', 1, 1],
  ['marc/marc8/marc7.marc', 1, 0, MARC8],
  ['marc/mrk/brkrtest.mrk', 8, 0],
  ['marc/mrk/brkrtest.mrk8', 8, 3],
  ['marc/utf8/008_invalid_field.mrc', 1, 0, UTF8],
  ['marc/utf8/880_245_to_246.mrc', 1, 0, UTF8],
  ['marc/utf8/ISBN.mrc', 1, 0, UTF8],
  ['marc/utf8/brkrtest_UTF8.mrc', 8, 0, UTF8],
  ['marc/utf8/deleted_leader.mrc', 1, 0, UTF8],
  ['marc/utf8/diacritic.dat', 1, 0, UTF8],
  ['marc/utf8/marccol1.u8.marc', 19, 0, UTF8],
  ['marc/utf8/marccol5.u8.marc', 11, 0, UTF8],
  ['marc/utf8/recordWithout001Field.mrc', 1, 0, UTF8],
  ['marc/xml/1474920681_KOHA_LFL_6_with_comment.xml', 1, 1, XML],
  ['marc/xml/OCLC_814388508.xml', 1, 0, XML],
  ['marc/xml/batch.xml', 2, 0, XML],
  ['marc/xml/sample1a.xml', 9, 0, XML],
];
const FAILURES = { 'marc/broken/008008027.mrc': ['byte 62502 FILE-010'] };
const NOT_RECORDS = ['codetables.xml', 'test_marc8.txt', 'test_utf8.txt'].map((name) => `marc/marc8/${name}`);

const bytesOf = (name) => readFileSync(importSample(name));
const fieldsOf = async (name) => (await entriesOf(bytesOf(name))).map(contentOf);
/** Quicker to compare than the objects. */
const asText = (values) => values.map((value) => JSON.stringify(value));

sharedTest('every sample is listed here', () => {
  const names = ['marc', 'edifact'].flatMap((folder) =>
    readdirSync(importSample(folder), { recursive: true }).map((name) => `${folder}/${name}`),
  );
  expect(names.filter((name) => name.includes('.')).sort()).toEqual(
    [...SAMPLES.map(([name]) => name), ...NOT_RECORDS].sort(),
  );
});

sharedTest.each(SAMPLES.map((row) => row.slice(0, 3)))(
  '%s gives %d records, %d with warnings, and the same when rewritten',
  async (name, count, warned) => {
    const { entries, rewrite } = await readFile(bytesOf(name));
    const failed = entries.filter(({ problem }) => problem);
    expect(failed.map(({ position, problem }) => `${position} ${problem.code}`)).toEqual(FAILURES[name] ?? []);
    expect([entries.length - failed.length, entries.filter(({ warnings }) => warnings.length > 0).length]).toEqual([
      count,
      warned,
    ]);
    const outcomes = (list) => asText(list.map(({ record, problem }) => record ?? problem));
    expect(outcomes(await entriesOf(rewrite(entries)))).toEqual(outcomes(entries));
  },
);

yazTest.each(SAMPLES.filter((row) => row[3]).map((row) => [row[0], row[3]]))(
  '%s agrees with yaz-marcdump',
  async (name, options) => {
    const output = execFileSync('yaz-marcdump', [...options, '-o', 'json', importSample(name)], { maxBuffer: 2 ** 26 });
    const expected = output
      .toString()
      .trim()
      .split(/(?<=^\})\n/m)
      .map((text) => JSON.parse(text).fields);
    const inOrderOfYaz = (fields) =>
      JSON.stringify(fields, (_, value) => (value.subfields ? [value.ind1, value.ind2, value.subfields] : value));
    const actual = (await entriesOf(bytesOf(name))).map(({ record }) => toMarcJson(record.marc).fields);
    expect(actual.map(inOrderOfYaz)).toEqual(expected.map(inOrderOfYaz));
  },
);

sharedTest('the JSON array holds the records of its MARCXML twin', async () => {
  expect(await fieldsOf('marc/json/batch.json')).toEqual(await fieldsOf('marc/xml/batch.xml'));
});

sharedTest('mnemonics give the text of their MARC-8 twin', async () => {
  expect(await fieldsOf('marc/mrk/brkrtest.mrk')).toEqual(await fieldsOf('marc/marc8/brkrtest.mrc'));
});

sharedTest('real records survive being written as ISO 2709', async () => {
  const entries = await entriesOf(bytesOf('marc/bulk/bibs-623.mrc'));
  const again = await entriesOf(Buffer.concat(entries.map(({ record }) => toIso2709(record.marc))));
  expect(asText(again.map(contentOf))).toEqual(asText(entries.map(contentOf)));
});

sharedTest('1,515 lines of MARC-8 decode to their UTF-8 twins', () => {
  const lines = (name, encoding) =>
    bytesOf(name)
      .toString(encoding)
      .replace(/\r?\n$/, '')
      .split(/\r?\n/);
  const decoded = lines(NOT_RECORDS[1], 'latin1').map((line) => decodeMarc8(Buffer.from(line, 'latin1')).normalize());
  expect(decoded).toEqual(lines(NOT_RECORDS[2], 'utf8').map((line) => line.normalize()));
  expect(decoded).toHaveLength(1515);
});

sharedTest('every code of the Library of Congress tables decodes as listed', () => {
  const [actual, expected] = [[], []];
  for (const part of bytesOf(NOT_RECORDS[0]).toString().split('ISOcode="').slice(1)) {
    for (const [, marc, unicode] of part.matchAll(/<marc>(\w+)<\/marc>\s*<ucs>(\w*)</g)) {
      const escape = marc.length > 2 ? '1b24' : marc >= '80' ? '1b29' : '1b28';
      if (marc !== '1B') actual.push(decodeMarc8(Buffer.from(escape + part.slice(0, 2) + marc, 'hex')));
      if (marc !== '1B') expected.push(unicode && String.fromCodePoint(parseInt(unicode, 16)));
    }
  }
  expect(actual).toEqual(expected);
  expect(actual).toHaveLength(16397);
});
