import { titleOf, without9Subfields } from '../../../../domain/import/marc/fields';
import { asCreated, asUpdated, idsOf } from '../../../../domain/import/marc/identifiers';
import { linesOf, marc } from '../../../support/profiles';

const IDS = { hrid: 'in1', instanceId: 'I', sourceId: 'S' };
const NOW = new Date('2026-03-04T05:06:07.890Z');
const stored = (...lines) => ['001 in1', ...lines, '999 ff $sS$iI'];

test.each([
  [
    ['001 7', '003 DLC', '020 $a1', '245 $aT'],
    ['020 $a1', '035 $a(DLC)7', '245 $aT'],
  ],
  [['001 7'], ['035 $a7']],
  [
    ['003 DLC', '005 old', '999 $aLocal'],
    ['005 old', '999 $aLocal'],
  ],
  [['001  '], []],
  [['001 7', '003 DLC', '035 9_ $a(DLC)7'], ['035 9_ $a(DLC)7']],
  [
    ['001 7', '035 $z7'],
    ['035 $z7', '035 $a7'],
  ],
  [['001 ocm007 ', '003 OCoLC', '035 $a(OCoLC)7'], ['035 $a(OCoLC)7']],
  [
    ['035 $a(OCoLC)07$z(OCoLC)7', '035 $a(OCoLC)on7$z(OCoLC)8', '035 $a(OCoLC)7'],
    ['035 $a(OCoLC)7$z(OCoLC)7', '035 $z(OCoLC)8'],
  ],
])('on create, %j becomes %j', (before, after) => {
  expect(linesOf(asCreated(marc(...before), IDS))).toEqual(stored(...after));
});

test.each([
  ['(OCoLC)ocm00123', '(OCoLC)123'],
  [' (OCoLC) ocn 1.230 ', '(OCoLC)1230'],
  ['(OCoLC)on0123', '(OCoLC)123'],
  ['(OCoLC)tfe00123', '(OCoLC)tfe123'],
  ['(OCoLC)000', '(OCoLC)0'],
  ['(DLC) 001.2', '(DLC) 001.2'],
])('the 035 %j is stored as %j', (before, after) => {
  expect(linesOf(asCreated(marc(`035 $a${before}`), IDS))).toEqual(stored(`035 $a${after}`));
});

test('an update refreshes 005, and drops 003 and an 035 that holds the HRID', () => {
  const record = marc(
    '001 in1',
    '003 X',
    '005 old',
    '008 x',
    '035 $ain1',
    '035 $a(X)in1',
    '035 $ain12',
    '999 ff $iother',
  );
  expect(linesOf(asUpdated(record, IDS, NOW))).toEqual(stored('005 20260304050607.8', '008 x', '035 $ain12'));
});

test("an update keeps another system's 001 in 035, once", () => {
  const once = asUpdated(marc('001 7', '003 DLC'), IDS, NOW);
  expect(linesOf(once)).toEqual(stored('005 20260304050607.8', '035 $a(DLC)7'));
  expect(asUpdated(once, IDS, NOW)).toEqual(once);
});

test('ids come only from 999 ff', () => {
  expect(idsOf(marc('999 $ibarcode', '999 ff $i', '999 ff $sS'))).toEqual({ sourceId: 'S' });
  expect(idsOf(asCreated(marc(), IDS))).toEqual({ instanceId: 'I', sourceId: 'S' });
});

test('$9 goes only from headings that can be linked', () => {
  const record = marc('100 $aName$9id', '650 $9id', '945 $aCopy$9local');
  expect(linesOf(without9Subfields(record))).toEqual(['100 $aName', '945 $aCopy$9local']);
});

test.each([
  ['245 10 $6880-01$aEmma :$ba novel /$cJane Austen.', 'Emma : a novel'],
  ['245 $cNobody', undefined],
  ['246 $aOther', undefined],
])('the title of %j is %j', (line, title) => {
  expect(titleOf(marc(line))).toBe(title);
});
