import { openRecords, toIso2709, toMarcJson, toMarcXml } from '../../../../domain/import/files/index';

export const LEADER = '00000nam a2200000 a 4500';

export const field = (tag, indicators, ...subfields) => ({
  tag,
  ind1: indicators[0],
  ind2: indicators[1],
  subfields: subfields.map((text) => ({ code: text[0], value: text.slice(1) })),
});

export const book = (id, title = `Café “${id}” & <more>`, leader = LEADER) => ({
  leader,
  fields: [
    { tag: '001', value: id },
    { tag: '008', value: '200101s2020    xx ' },
    field('245', '10', `a${title}`, 'cA. Müller'),
    field('650', ' 0', 'aPrices', 'xIn $ and {braces}'),
  ],
});

const MNEMONICS = { $: '{dollar}', '{': '{lcub}', '}': '{rcub}' };
const mrkValue = (text) => text.replace(/[${}]/g, (character) => MNEMONICS[character]);
const mrkBlanks = (text) => text.replaceAll(' ', '\\');
const mrkBody = ({ value, ind1, ind2, subfields }) =>
  subfields
    ? mrkBlanks(ind1 + ind2) + subfields.map((one) => `$${one.code}${mrkValue(one.value)}`).join('')
    : mrkBlanks(mrkValue(value));
const toMrk = ({ leader, fields }) =>
  `=LDR  ${leader}\n${fields.map((one) => `=${one.tag}  ${mrkBody(one)}\n`).join('')}`;
const toPrefixedXml = (record) =>
  toMarcXml(record)
    .replace(/ xmlns="[^"]*"/, '')
    .replace(/<(\/?)/g, '<$1m:');

/** Each writes a list of records as the text of a file. */
export const MARC_WRITERS = {
  iso: (records) => Buffer.concat(records.map(toIso2709)).toString(),
  xml: (records) => `<?xml version="1.0"?>\n<collection>\n${records.map(toMarcXml).join('\n')}\n</collection>\n`,
  prefixedXml: (records) =>
    `<m:collection xmlns:m="http://www.loc.gov/MARC21/slim">${records.map(toPrefixedXml).join('')}</m:collection>`,
  jsonArray: (records) => JSON.stringify(records.map(toMarcJson), null, 2),
  jsonLines: (records) => records.map((record) => `${JSON.stringify(toMarcJson(record))}\n`).join(''),
  mrk: (records) => records.map(toMrk).join('\n'),
};

export const invoice = (id, title = `Café ${id}`, type = 'INVOIC') =>
  `UNH+${id}+${type}:D:96A:UN'\nBGM+380+${id}'\nIMD+L+050+:::${title}'\nUNT+4+${id}'\n`;
export const interchange = (...messages) =>
  `UNA:+.? '\nUNB+UNOC:3+SELLER+BUYER+200101:1200+77'\n${messages.join('')}UNZ+${messages.length}+77'\n`;

/** For every format, what writes a file with a record for each id. */
export const FILES: [string, (ids: string[], title?: string) => string][] = [
  ...Object.entries(MARC_WRITERS).map(([name, write]) => [
    name,
    (ids, title) => write(ids.map((id) => book(id, title))),
  ]),
  ['edifact', (ids, title) => interchange(...ids.map((id) => invoice(id, title)))],
];

export async function* sourceOf(bytes, size = Infinity) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

export async function readFile(content, size?) {
  const { format, entries: batches, rewrite } = await openRecords(sourceOf(Buffer.from(content), size));
  const entries = [];
  for await (const batch of batches) entries.push(...batch);
  return { format, entries, rewrite };
}

export const entriesOf = async (content, size?) => (await readFile(content, size)).entries;
export const contentOf = ({ record }) => record.marc?.fields ?? record.edifact.segments;
export const titleOf = (entry) => contentOf(entry).find(({ tag }) => tag === '245').subfields[0].value;

/** The id of each record, or the code of its problem. */
export async function outcomesOf(content) {
  return (await entriesOf(content)).map(
    ({ problem, record }) =>
      problem?.code ??
      record.marc?.fields[0].value ??
      record.edifact.segments.find(({ tag }) => tag === 'UNH').elements[0][0],
  );
}

export const latin1 = (text) => Buffer.from(text, 'latin1');
export const windows1252 = (text) => latin1(text.replaceAll('“', '\x93').replaceAll('”', '\x94'));
