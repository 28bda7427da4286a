import { checkEdits, modifyRecord } from '../../../../domain/import/marc/edits';
import { readProtections } from '../../../../domain/import/marc/protections';
import { linesOf, marc } from '../../../support/profiles';

/** A field is its tag, then any indicators after a colon. */
function fieldOf(name, subfields) {
  const [field, [indicator1, indicator2] = ''] = name.split(':');
  return { field, indicator1, indicator2, subfields };
}

const detail = (action, name, ...subfields) => ({ action, field: fieldOf(name, subfields) });
const add = (name, ...pairs) => detail('ADD', name, ...pairs.map(([subfield, text]) => ({ subfield, data: { text } })));
const drop = (name, subfield?) => detail('DELETE', name, { subfield });
const edit = (name, subfield, subaction, data, position?) =>
  detail('EDIT', name, { subfield, subaction, data, position });
const insert = (name, subfield, position, text) => edit(name, subfield, 'INSERT', { text }, position);
const replace = (name, subfield, find, replaceWith) => edit(name, subfield, 'REPLACE', { find, replaceWith });
const remove = (name, subfield, text) => edit(name, subfield, 'REMOVE', { text });
const move = (subaction) => (name, subfield, to, code?) =>
  detail('MOVE', name, { subfield, subaction, data: { marcField: fieldOf(to, code ? [{ subfield: code }] : []) } });
const [toNew, toExisting] = [move('CREATE_NEW_FIELD'), move('ADD_TO_EXISTING_FIELD')];
const modified = (lines, details, settings = []) =>
  modifyRecord(marc(...lines), { option: 'MODIFY', details }, readProtections(settings));

test.each([
  [
    'ADD in tag order',
    add('246:1', ['a', 'x'], ['b', 'y']),
    ['245 $aT', '260 $aP'],
    ['245 $aT', '246 1_ $ax$by', '260 $aP'],
  ],
  ['ADD last among notes', add('500', ['a', 'x']), ['520 $aS', '650 $aC'], ['520 $aS', '500 $ax', '650 $aC']],
  ['ADD a control field', add('003', ['', 'x']), ['001 a', '008 b'], ['001 a', '003 x', '008 b']],
  ['DELETE a control field', drop('007'), ['007 a', '007 b', '008 c'], ['008 c']],
  ['DELETE by blank indicators', drop('590', '*'), ['590 $ax', '590 1_ $ay'], ['590 1_ $ay']],
  ['DELETE by any indicators', drop('999:**', '*'), ['999 $ax', '999 ff $iy'], []],
  ['DELETE a subfield', drop('590', 'a'), ['590 $ax$by$az', '590 $ax'], ['590 $by']],
  [
    'INSERT before',
    insert('856:4*', 'u', 'BEFORE_STRING', 'p?'),
    ['856 40 $ua$zb', '856 $uc'],
    ['856 40 $up?a$zb', '856 $uc'],
  ],
  ['INSERT after', insert('590', '*', 'AFTER_STRING', '.'), ['590 $ax$by'], ['590 $ax.$by.']],
  ['INSERT a subfield', insert('590', '5', 'NEW_SUBFIELD', 'NIC'), ['590 $ax'], ['590 $ax$5NIC']],
  ['REPLACE plain text', replace('590', 'a', '.', '$&'), ['590 $ax.y.$b.'], ['590 $ax$&y$&$b.']],
  ['REPLACE everything', replace('590', 'a', '*', 'new'), ['590 $aold$bold'], ['590 $anew$bold']],
  ['REPLACE in NFD', replace('590', 'a', '\u00e9', 'e'), ['590 $acafe\u0301'], ['590 $acafe']],
  [
    'REPLACE positions',
    replace('007/1-2', '', 'bc', 'XY'),
    ['007 abcd', '007 bcbc', '008 abcd'],
    ['007 aXYd', '007 bcbc', '008 abcd'],
  ],
  ['REPLACE only positions that exist', replace('007/02', '', '*', 'X'), ['007 abc', '007 a'], ['007 abX', '007 a']],
  ['REMOVE text', remove('590', '*', 'x'), ['590 $axyx$bx', '590 $ax'], ['590 $ay']],
  ['REMOVE positions', remove('001/0-2', '', 'ocm'), ['001 ocm12'], ['001 12']],
  ['MOVE a field', toNew('090:**', '*', '050:0'), ['082 $aD', '090 14 $aQ$bR'], ['050 04 $aQ$bR', '082 $aD']],
  ['MOVE a subfield', toNew('950', 'a', '951', 'z'), ['950 $ax$by', '950 $bz'], ['950 $by', '950 $bz', '951 $zx']],
  [
    'MOVE into fields',
    toExisting('950', 'a', '951', 'z'),
    ['950 $ax', '951 $b1', '951 $b2'],
    ['951 $b1$zx', '951 $b2$zx'],
  ],
  ['MOVE nothing without a receiver', toExisting('950', 'a', '951', 'z'), ['950 $ax'], ['950 $ax']],
  ['MOVE within a field', toExisting('020', 'a', '020', 'z'), ['020 $a1$qp', '020 $a2'], ['020 $qp$z1', '020 $z2']],
])('%s', (_, one, before, after) => {
  expect(linesOf(modified(before, [one]))).toEqual(after);
});

test('the leader is edited by position', () => {
  const edits = [replace('LDR/05', '', 'n', 'c'), replace('LDR/06', '', 'z', 'e'), replace('LDR/17-18', '', '*', '7i')];
  expect(modified([], edits).leader).toBe('00000cam a22000007i 4500');
});

test('edits run in order, on a copy', () => {
  const record = marc('590 $ax');
  const details = [toNew('590', '*', '591'), insert('591', 'a', 'AFTER_STRING', 'y')];
  expect(linesOf(modifyRecord(record, { option: 'MODIFY', details }, []))).toEqual(['591 $axy']);
  expect(record).toEqual(marc('590 $ax'));
});

test.each([drop('590', '*'), replace('590', 'a', '*', 'y'), toNew('590', 'a', '591')])(
  '$action spares protected fields',
  (one) => {
    expect(linesOf(modified(['590 $ax'], [one], [{ field: '590' }]))).toEqual(['590 $ax']);
  },
);

test.each([
  [drop('9xx', '*'), 'the wildcard tag 9xx'],
  [drop('LDR'), 'DELETE on LDR'],
  [drop('008/01'), 'DELETE on 008/01'],
  [detail('DELETE', '590'), "590's subfield must be"],
  [detail('DELETE', '590', { subfield: 'a', data: { text: 'x' } }), 'DELETE of 590 by its text'],
  [detail('SORT', '590'), 'action must be one of ADD, DELETE, EDIT, MOVE'],
  [add('590:*', ['a', 'x']), 'the indicator * in a new 590'],
  [add('590', ['a', '']), 'data.text must be text'],
  [add('590', ['a', 'x\x1fy']), 'without control characters'],
  [insert('008', '', 'AFTER_STRING', 'x'), 'INSERT on 008'],
  [insert('590', 'a', undefined, 'x'), 'position must be one of'],
  [insert('590', '*', 'NEW_SUBFIELD', 'x'), 'a new subfield *'],
  [replace('LDR/04', '', '*', '1'), 'the leader outside positions'],
  [replace('008/35-37', '', '*', 'en'), 'as long as its positions in 008 (3)'],
  [replace('008/37-35', '', '*', 'eng'), 'from the lower position'],
  [replace('245/1', 'a', '*', 'x'), 'positions in the data field 245'],
  [remove('LDR/05', '', 'n'), 'REMOVE on LDR'],
  [toNew('001', '', '035', 'a'), 'MOVE from 001 to 035'],
  [null, 'must be an object'],
])('what cannot be done is refused by name: %#', (one, text) => {
  const messages = checkEdits({ option: 'MODIFY', details: [one] }, 'Tidy').map(({ message }) => message);
  expect(messages).toEqual([expect.stringContaining(text)]);
  expect(messages[0]).toContain('"Tidy"');
});

test('an update only lists fields', () => {
  expect(checkEdits({ option: 'UPDATE', details: [drop('590', '*')] }, 'Overlay')).toMatchObject([
    { code: 'PROFILE-003', message: expect.stringContaining('DELETE in an update') },
  ]);
});
