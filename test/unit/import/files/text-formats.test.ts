import { SaxesParser } from 'saxes';
import { fromMarcJson, toMarcJson, toMarcXml } from '../../../../domain/import/files/index';
import {
  book,
  contentOf,
  entriesOf,
  field,
  latin1,
  LEADER,
  MARC_WRITERS,
  outcomesOf,
  readFile,
  titleOf,
} from './samples';

describe('MARCXML', () => {
  const xml = (id, title = 'Title') => toMarcXml(book(id, title));
  const declared = (encoding, title) =>
    latin1(`<?xml version="1.0" encoding="${encoding}"?>${xml('a').replace('Title', title).replace('ü', 'u')}`);

  test('finds records inside OAI-PMH, and reports a deleted one', async () => {
    const wrapped = (id) =>
      `<record><header><identifier>x</identifier></header><metadata>${xml(id)}</metadata></record>`;
    const deleted = '<record><header status="deleted"/></record>';
    const text = `<OAI-PMH><ListRecords>${wrapped('a')}${deleted}${wrapped('b')}</ListRecords></OAI-PMH>`;
    expect(await outcomesOf(text)).toEqual(['a', 'FILE-018', 'b']);
    expect((await entriesOf(text))[1].problem.message).toMatch(/deleted record/);
  });

  test('finds records inside SRU', async () => {
    const records = ['a', 'b'].map((id) => `<zs:record><zs:recordData>${xml(id)}</zs:recordData></zs:record>`).join('');
    expect(await outcomesOf(`<zs:searchRetrieveResponse>${records}</zs:searchRetrieveResponse>`)).toEqual(['a', 'b']);
  });

  test('takes no tags from comments or CDATA', async () => {
    const tricky = xml('b').replace('Title', '<![CDATA[</record>]]><!-- <record> -->&#233;');
    const entries = await entriesOf(`<collection><!-- ${xml('a')} -->${tricky}</collection>`);
    expect(entries.map(titleOf)).toEqual(['</record>é']);
  });

  test('expands no entity', async () => {
    const doctype = '<!DOCTYPE collection [<!ENTITY own "<record>">]>';
    const text = `${doctype}<collection>${xml('a').replace('Title', '&own;')}${xml('b')}</collection>`;
    expect(await outcomesOf(text)).toEqual(['FILE-013', 'b']);
  });

  test.each([
    ['Title', 'A & B', 'FILE-013'],
    ['Title', 'A \x1b B', 'FILE-013'],
    ['</datafield>', '', 'FILE-013'],
    [/<record[^>]*>/, '', 'FILE-013'],
    ['</record>', '', 'FILE-010'],
    ['Title', `${'<i>'.repeat(40)}${'</i>'.repeat(40)}`, 'FILE-011'],
    [/<leader>.*/, '', 'FILE-017'],
    [/<leader>.*/, '$&$&', 'FILE-017'],
    [' tag="245"', '', 'FILE-017'],
    [' code="a"', '', 'FILE-017'],
    ['ind1="1"', 'ind1="10"', 'FILE-017'],
    [/[^]*/, '<record/>', 'FILE-018'],
  ])('fails only the record where %s became %j', async (from, to, code) => {
    const text = `<collection>${xml('a')}${xml('b').replace(from, to)}${xml('c')}</collection>`;
    expect(await outcomesOf(text)).toEqual(['a', code, 'c']);
  });

  test('keeps the text of foreign markup in a subfield, with a warning', async () => {
    const [entry] = await entriesOf(xml('a').replace('Title', 'A <i>fine</i> title'));
    expect([titleOf(entry), entry.warnings]).toEqual(['A fine title', [expect.stringMatching(/<i>/)]]);
  });

  test('reads a no-break space as a blank in the leader and indicators', async () => {
    const [entry] = await entriesOf(
      xml('a').replace(LEADER, LEADER.replaceAll(' ', '\u00a0')).replace('" "', '"\u00a0"'),
    );
    expect([entry.record.marc, entry.warnings]).toEqual([book('a', 'Title'), []]);
  });

  test('reports a file that ends between records', async () => {
    expect(await outcomesOf(`<collection>${xml('a')}\n`)).toEqual(['a', 'FILE-006']);
  });

  test.each([
    ['ISO-8859-1', 'Caf\xe9', 'Café'],
    ['ISO-8859-1', 'Caf\xc3\xa9', 'Café'],
    ['ISO-8859-2', '\xa3\xf3d\xbc', 'Łódź'],
    ['windows-1251', '\xe4\xe0', 'да'],
    ['UTF-16', 'Caf\xc3\xa9', 'Café'],
  ])('reads what is declared as %s, also when rewritten', async (encoding, bytes, title) => {
    const { entries, rewrite } = await readFile(declared(encoding, bytes));
    expect([...entries, ...(await entriesOf(rewrite(entries)))].map(titleOf)).toEqual([title, title]);
  });

  test('declares the prefixes of rewritten records', async () => {
    const { entries, rewrite } = await readFile(MARC_WRITERS.prefixedXml([book('a')]));
    const namespaces = new Set();
    const parser = new SaxesParser({ xmlns: true });
    parser.on('opentag', ({ uri }) => namespaces.add(uri));
    parser.write(rewrite(entries).toString()).close();
    expect([...namespaces]).toEqual(['http://www.loc.gov/MARC21/slim']);
  });

  test('writes line breaks faithfully, and marks what XML cannot hold', async () => {
    expect((await entriesOf(xml('a', 'a\r\n\tb\x1b'))).map(titleOf)).toEqual(['a\r\n\tb\ufffd']);
  });
});

describe('MARC-in-JSON', () => {
  const json = (id) => JSON.stringify(toMarcJson(book(id, 'Title')));

  test('reads a single object with other keys before its own', async () => {
    expect(await outcomesOf(`{"_id":{"$oid":"1"},${json('a').slice(1)}`)).toEqual(['a']);
  });

  test.each([
    [/Title.*/, '', 'FILE-014'],
    [/\}$/, '', 'FILE-014'],
    ['"Title"', '"Title', 'FILE-014'],
    ['"Title"', 'null', 'FILE-014'],
    ['"subfields"', '"other"', 'FILE-014'],
    [/.*/, 'null', 'FILE-014'],
    [/.*/, '{"title":"x"}', 'FILE-014'],
    ['"Title"', `${'['.repeat(40)}${']'.repeat(40)}`, 'FILE-011'],
    ['"245"', '"__proto__"', 'FILE-017'],
  ])('fails only the record where %s became %j', async (from, to, code) => {
    const lines = [json('a'), json('b').replace(from, to), json('c')];
    expect(await outcomesOf(lines.join('\n'))).toEqual(['a', code, 'c']);
    expect(await outcomesOf(`[${lines.join(',\n')}]`)).toEqual(['a', code, 'c']);
  });

  test('reports an array that ends between records', async () => {
    expect(await outcomesOf(`[${json('a')},`)).toEqual(['a', 'FILE-006']);
  });

  test('gives a column where a line has several records', async () => {
    const entries = await entriesOf(`[${json('a')},${json('b')}]`);
    expect(entries.map(({ position }) => position)).toEqual([
      'line 1',
      `line 1, column ${Buffer.byteLength(json('a')) + 3}`,
    ]);
  });

  test('reads a backslash as a blank in the leader, fixed fields and indicators only', () => {
    const fields = [{ '008': 'a\\b' }, { 500: { ind1: '\\', ind2: '\\', subfields: [{ a: 'C:\\' }] } }];
    expect(fromMarcJson({ leader: LEADER.replaceAll(' ', '\\'), fields })).toEqual({
      leader: LEADER,
      fields: [{ tag: '008', value: 'a b' }, field('500', '  ', 'aC:\\')],
    });
  });

  test.each([[null], [[]], [{ leader: LEADER }], [{ leader: 1, fields: [] }]])('refuses %j as a record', (value) => {
    expect(() => fromMarcJson(value)).toThrow('FILE-014');
  });
});

describe('mrk', () => {
  const mrk = (id, title = 'Title') => `=LDR  00000nam\\\\2200000\\a\\4500\n=001  ${id}\n=245  1\\$a${title}\n\n`;

  test.each([
    ['{Lstrok}{acute}od{acute}z', 'Ło\u0301dz\u0301', 0],
    ['{dollar}5 {lcub}acute{rcub} {bsol} \\', '$5 {acute} \\ \\', 0],
    ['{eacute} {E2}e {U+2013} &#x2014;', 'e\u0301 e\u0301 – —', 0],
    ['{esc}(NDA{esc}(B', 'да', 0],
    ['é 一 {acute}ø {dollar}', 'é 一 ø\u0301 $', 0],
    ['{unheard}', '{unheard}', 1],
    ['One\n  two', 'One two', 1],
  ])('reads %j', async (given, title, warnings) => {
    const [entry] = await entriesOf(mrk('a', given));
    expect([contentOf(entry)[1], entry.warnings.length]).toEqual([field('245', '1 ', `a${title}`), warnings]);
    expect(entry.record.marc.leader).toBe(LEADER);
  });

  test.each([
    ['Caf\xe2e', 'Cafe\u0301', /MARC-8/],
    ['P\xe9rez', 'Pérez', /Windows-1252/],
  ])('tells the encoding of %j, and says which it chose', async (bytes, title, warning) => {
    const [entry] = await entriesOf(latin1(mrk('a', bytes)));
    expect([titleOf(entry), entry.warnings]).toEqual([title, [expect.stringMatching(warning)]]);
  });

  test.each([
    ['=245', '245', 'FILE-015'],
    ['=245', '=24', 'FILE-015'],
    [/$/, '=001  other\n', 'FILE-015'],
    [/nam.*/, '', 'FILE-017'],
  ])('fails only the record where %s became %j', async (from, to, code) => {
    expect(await outcomesOf(mrk('a') + mrk('b').replace(from, to) + mrk('c'))).toEqual(['a', code, 'c']);
  });

  test('reports a heading, and needs no blank line between records', async () => {
    expect(await outcomesOf(`New books\n${mrk('a').trim()}\n${mrk('b')}`)).toEqual(['FILE-015', 'a', 'b']);
  });

  test('keeps the number of warnings within bounds', async () => {
    const [entry] = await entriesOf(mrk('a', Array.from({ length: 50 }, (_, i) => `{x${i}}`).join('')));
    expect(entry.warnings.slice(20)).toEqual(['There are more warnings than these.']);
  });
});
