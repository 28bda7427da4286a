import { toIso2709 } from '../../../../domain/import/files/index';
import { book, contentOf, entriesOf, field, latin1, LEADER, outcomesOf, readFile, titleOf } from './samples';

const iso = (id, title = 'Title') => toIso2709(book(id, title)).toString('latin1');

/** A record with just these bytes as its 245. */
function withBody(body, coding) {
  const [length, size] = [String(body.length + 39).padStart(5, '0'), String(body.length + 1).padStart(4, '0')];
  return latin1(`${length}nam ${coding}2200037 a 4500245${size}00000\x1e${body}\x1e\x1d`);
}

test.each([
  ['marks after their letter', ' ', 'Vi\xf2\xe3et \xa1\xe2od\xe2z', 'Vie\u0323\u0302t Ło\u0301dz\u0301', undefined],
  ['a ligature', ' ', '\xebi\xeca', 'i\u0361a', undefined],
  ['ß, € and alif', ' ', '\xc7\xc8\xae', 'ß€\u02bc', undefined],
  ['Cyrillic with a space', ' ', '\x1b(NDA NET\x1b(B.', 'да нет.', undefined],
  ['Cyrillic as G1', ' ', '\x1b)N\xc4\xc1\x1b)!E\xb1', 'даł', undefined],
  ['East Asian', ' ', '\x1b$1!0! !0!\x1b(Bx', '一 一x', undefined],
  ['a subscript', ' ', 'H\x1bb2\x1bsO', 'H₂O', undefined],
  ['non-sorting marks', ' ', '\x88The \x89end', '\x98The \x9cend', undefined],
  ['a character reference', ' ', '1&#x2013;2 &#xD800;', '1–2 &#xD800;', undefined],
  ['a reference in UTF-8', 'a', '1&#x2013;2', '1&#x2013;2', undefined],
  ['an unmapped byte', ' ', 'a\xffb', 'a\ufffdb', /Field 245.*not MARC-8/],
  ['a stray escape', ' ', 'a\x1bzb', 'a\ufffdzb', /Field 245.*not MARC-8/],
  ['UTF-8 labelled MARC-8', ' ', 'Caf\xc3\xa9', 'Café', /says MARC-8/],
  ['MARC-8 labelled UTF-8', 'a', 'Caf\xe2e', 'Cafe\u0301', /says UTF-8/],
  ['escapes labelled UTF-8', 'a', '\x1b(NDA\x1b(B', 'да', /says UTF-8/],
  ['Windows-1252 labelled UTF-8', 'a', 'Caf\xe9 \x80', 'Café €', /Windows-1252/],
  ['damaged UTF-8', 'a', '\xc3\xa9\xc3\xa9\xc3', 'éé\ufffd', /not valid UTF-8/],
])('decodes %s', async (_, coding, bytes, title, warning) => {
  const [entry] = await entriesOf(withBody(`10\x1fa${bytes}`, coding));
  expect([titleOf(entry), entry.record.marc.leader[9]]).toEqual([title, 'a']);
  expect(entry.warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test.each([
  ['1\x1faT', field('245', '1 ', 'aT'), /lacks an indicator/],
  ['10Loose\x1fbT', field('245', '10', 'aLoose', 'bT'), /outside any subfield/],
  ['10\x1f\x1faT', field('245', '10', 'aT'), /without a code/],
])('reads the odd field %j with a warning', async (body, expected, warning) => {
  const [entry] = await entriesOf(withBody(body, 'a'));
  expect([contentOf(entry), entry.warnings]).toEqual([[expected], [expect.stringMatching(warning)]]);
});

test.each([
  ['line breaks between records', (b) => `\r\n${b}\r\n`, 'b'],
  ['a wrong length', (b) => `00099${b.slice(5)}`, 'b'],
  ['no terminator', (b) => b.slice(0, -1), 'b'],
  ['a field edited by hand', (b) => b.replace('Title', 'A longer title'), 'b'],
  ['a record cut off in mid-file', (b) => b.slice(0, 100), 'FILE-010'],
  ['a lost field terminator', (b) => b.replace('b\x1e', 'b '), 'FILE-012'],
  ['a torn directory', (b) => b.slice(0, 30) + b.slice(31), 'FILE-012'],
  ['text in place of a record', () => 'Page 2', 'FILE-012'],
  ['a record without fields', () => `00026${LEADER.slice(5)}\x1e\x1d`, 'FILE-017'],
])('%s costs no other record', async (_, damage, outcome) => {
  expect(await outcomesOf(latin1(iso('a') + damage(iso('b')) + iso('c')))).toEqual(['a', outcome, 'c']);
});

test('knows a file whose first record is damaged', async () => {
  expect(await outcomesOf(latin1(iso('a').slice(40) + iso('b')))).toEqual(['FILE-012', 'b']);
});

test('does not guess the fields when a wrong directory is also out of order', async () => {
  const text = iso('a').replace('Title', 'Other title');
  const swapped = text.slice(0, 24) + text.slice(36, 48) + text.slice(24, 36) + text.slice(48);
  expect(await outcomesOf(latin1(swapped))).toEqual(['FILE-012']);
});

test('rewrites failed records so that they stay apart', async () => {
  const { entries, rewrite } = await readFile(latin1(`${iso('a')}junk${iso('b')}more junk${iso('c')}`));
  expect(rewrite([entries[1], entries[3]]).toString()).toBe('junk\x1dmore junk');
});

test('writes UTF-8, with lengths in bytes and leader/09 set', () => {
  const record = { leader: '99999cam  0099999 i     ', fields: [{ tag: '001', value: 'x' }, field('245', '10', 'aé')] };
  expect(toIso2709(record).toString()).toBe(
    '00059cam a2200049 i 4500001000200000245000700002\x1ex\x1e10\x1faé\x1e\x1d',
  );
});

test.each([
  [{ fields: [field('500', '  ', `a${'é'.repeat(5000)}`)] }, /field 500 has 10005 bytes/],
  [{ fields: Array(12).fill(field('500', '  ', `a${'x'.repeat(9000)}`)) }, /limit is 99,999/],
  [{ fields: [field('500', '  ', 'aone\x1etwo')] }, /separators/],
  [{ fields: [field('50', '  ', 'ax')] }, /tag "50"/],
  [{ fields: [field('500', '  ', 'éx')] }, /code "é"/],
  [{ fields: [], leader: 'short' }, /leader/],
])('refuses to write what does not fit (%#)', (record, reason) => {
  expect(() => toIso2709({ leader: LEADER, ...record })).toThrow(new RegExp(`FILE-020.*${reason.source}`));
});
