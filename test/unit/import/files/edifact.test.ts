import { contentOf, entriesOf, interchange, invoice, latin1, outcomesOf, readFile } from './samples';

const FILE = interchange(invoice('1', "It?'s 1?+1?: why??"), invoice('2'));
const OTHER_SEPARATORS = { ':': '^', '+': '<', "'": '>' };

test('gives one record for each message, led by its UNB, with releases resolved', async () => {
  const [first, second] = await entriesOf(FILE);
  const header = { tag: 'UNB', elements: [['UNOC', '3'], ['SELLER'], ['BUYER'], ['200101', '1200'], ['77']] };
  expect(first.record.recordType).toBe('EDIFACT_INVOICE');
  expect(contentOf(first)).toEqual([
    header,
    { tag: 'UNH', elements: [['1'], ['INVOIC', 'D', '96A', 'UN']] },
    { tag: 'BGM', elements: [['380'], ['1']] },
    { tag: 'IMD', elements: [['L'], ['050'], ['', '', '', "It's 1+1: why?"]] },
    { tag: 'UNT', elements: [['4'], ['1']] },
  ]);
  expect([contentOf(second)[0], first.warnings]).toEqual([header, []]);
});

test.each([
  ['no UNA', (text) => text.slice(9)],
  ['one line', (text) => text.replaceAll('\n', '')],
  ['lines wrapped at a fixed width', (text) => text.replaceAll('\n', '').replace(/.{11}/g, '$&\r\n')],
  ['other separators', (text) => text.replace(/\?[^ ]|[:+']/g, (one) => OTHER_SEPARATORS[one] ?? one)],
  ['the line break as terminator', (text) => text.replaceAll("'\n", '\n')],
  ['a group', (text) => text.replace('UNH', "UNG+INVOIC'UNH").replace('UNZ', "UNE+2'UNZ")],
])('reads the same with %s', async (_, change) => {
  expect((await entriesOf(change(FILE))).map(contentOf)).toEqual((await entriesOf(FILE)).map(contentOf));
});

test('takes the separators anew for each interchange, also when rewriting', async () => {
  const first = interchange(invoice('1')).replace(/[:+']/g, (one) => OTHER_SEPARATORS[one]);
  const { entries, rewrite } = await readFile(first + interchange(invoice('2')).slice(9));
  expect(await outcomesOf(rewrite(entries))).toEqual(['1', '2']);
});

test('reads a message without an interchange', async () => {
  expect(await outcomesOf(invoice('1'))).toEqual(['1']);
});

test.each([
  [invoice('2', 'T', 'ORDERS'), 'FILE-018', /EDIFACT ORDERS message/],
  [invoice('2').replace(/UNT.*/, ''), 'FILE-010', /UNT/],
  [invoice('2').replace(/UNH.*/, ''), 'FILE-016', /without a UNH/],
  [invoice('2', "It's"), 'FILE-016', /"s", which is not a tag/],
])('fails only the message %j', async (message, code, reason) => {
  const text = interchange(invoice('1'), message, invoice('3'));
  expect(await outcomesOf(text)).toEqual(['1', code, '3']);
  expect((await entriesOf(text))[1].problem.message).toMatch(reason);
});

test('fails a message with too many values', async () => {
  expect(await outcomesOf(interchange(invoice('1', ':'.repeat(300_000)), invoice('2')))).toEqual(['FILE-011', '2']);
});

test('warns of a wrong count of segments', async () => {
  expect((await entriesOf(FILE.replace('UNT+4', 'UNT+9')))[0].warnings).toEqual([
    'UNT counts "9" segments, but the message has 4.',
  ]);
});

test('reports a file that ends between messages', async () => {
  expect(await outcomesOf(FILE.replace(/UNZ.*/, ''))).toEqual(['1', '2', 'FILE-006']);
});

test('reads the character set that the UNB names', async () => {
  const [entry] = await entriesOf(latin1(interchange(invoice('1', '\xa3\xf3d\xbc')).replace('UNOC', 'UNOD')));
  expect(contentOf(entry)[3].elements[2][3]).toBe('Łódź');
});

test('rewrites messages under their own header, with a UNZ that counts them', async () => {
  const { entries, rewrite } = await readFile(interchange(invoice('1'), invoice('2'), invoice('3')));
  expect(rewrite(entries.slice(1)).toString()).toBe(interchange(invoice('2'), invoice('3')).replace('\n', ''));
});
