import fc from 'fast-check';
import { scanningMatches } from '../../../../domain/import/inventory';
import { compileComparison } from '../../../../domain/import/profile/comparison';
import { readProfile } from '../../../../domain/import/profile/read';
import { importInMemory } from '../../../support/import-run';
import { field, job, marc, match } from '../../../support/profiles';
import { book, createHoldings, createInstance, createItem, endings, marked, markInstance, stocked } from './fixtures';

const keysOf = (run, name) => run.shelf.of({ name }).flatMap(({ keys }) => keys);
const profileOf = (incoming, existing, more) => job(match(incoming, existing, { onMatch: [markInstance()], ...more }));

const PIECES = ['123', '45', '00000000001', 'in', 'a', 'A', '-', ' ', 'é', 'e\u0301', '٣', '한', '(OCoLC)', ' :', 'Σ'];
const value = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(''));
const INDEXED = {
  marc: ['001', '010$a', '020$a', '020$z', '022$a', '024$a', '035$a', '035$z'],
  instances: ['instance.hrid', 'instance.identifiers[].value'],
  holdings: ['holdingsrecord.hrid', 'holdingsrecord.formerIds[]'],
  items: ['item.hrid', 'item.barcode', 'item.formerIds[]'],
};
const SIDES = Object.entries(INDEXED).flatMap(([kind, paths]) =>
  paths.flatMap((path) =>
    [undefined, 'NUMERICS_ONLY', 'ALPHANUMERICS_ONLY'].map((comparisonPart) => ({ kind, path, comparisonPart })),
  ),
);

const untrue = match('901$a', 'instance.hrid', { onMatch: [markInstance()] });
const hitsOf = ({ actionType, note }) => (actionType === 'MATCH' ? Number(/(\d+) hits/.exec(note)?.[1] ?? 1) : 0);

/** The same shelf without the copying, for many reads. */
function frozen({ stored, reserve }) {
  const of = ({ name }) => [...stored.values()].filter(({ kind }) => kind === name);
  const all = (kind) => of(kind).map(({ entity }) => entity);
  return {
    reserve,
    all,
    byIds: async (kind, ids) => all(kind).filter(({ id }) => ids.includes(id)),
    byKeys: async (kind, keys) => of(kind).filter((one) => one.keys.some((key) => keys.includes(key))),
  };
}

test('an index never misses what a scan would find', async () => {
  const formerId = (root) => field(`${root}.formerIds[]`, '945$b');
  const stock = job(createInstance(), createHoldings('"Main"', formerId('holdings')), createItem(formerId('item')));
  const fieldsOf = (text) => ['010', '020', '022', '024', '035'].map((tag) => `${tag} $a${text}$qv. 2$z${text}9`);
  let found = 0;
  const values = fc.array(value, { minLength: 12, maxLength: 12 });
  const property = fc.asyncProperty(values, async (texts) => {
    const earlier = await importInMemory(
      stock,
      texts.slice(3).map((text) => book('Emma', ...fieldsOf(text), `945 $b${text}`)),
    );
    const sought = [...texts, `${texts[3]}9`, `${texts[4]} v. 2`, 'in00000000001', 'ho-00000000002', 'it00000000003'];
    // Without a title they create nothing, so all of them search the same records.
    const records = sought.map((text) => marc(`900 $a${text}`));
    const matches = SIDES.map(({ path, comparisonPart }) => {
      const qualifiers = { incomingQualifier: { comparisonPart }, existingQualifier: { comparisonPart } };
      return match('900$a', path, { ...qualifiers, allowMultiple: true, onMatch: [untrue] });
    });
    const profile = job(...matches, createInstance());
    const { outcomes } = await importInMemory(profile, records, { shelf: frozen(earlier.shelf) });
    readProfile(profile)
      .profile.steps.slice(0, -1)
      .forEach((node, nth) => {
        const comparison = compileComparison(node.comparison);
        const stored = earlier.all(SIDES[nth].kind).map((entity) => comparison.existing(entity.record ?? entity));
        const expected = records.map((record) => {
          const wanted = comparison.incoming({ recordType: 'MARC_BIBLIOGRAPHIC', marc: record });
          return stored.filter((existing) => comparison.accepts(wanted, existing)).length;
        });
        expect(outcomes.map(({ steps }) => hitsOf(steps.filter(({ note }) => note.startsWith('900'))[nth]))).toEqual(
          expected,
        );
        found += expected.reduce((a, b) => a + b);
      });
  });
  await fc.assert(property, { seed: 5, numRuns: 6 });
  expect(found).toBeGreaterThan(1000);
});

test.each([
  ['001', '001'],
  ['001', 'instance.hrid'],
  ['035$a', '035$a'],
  ['020$a', '020$a'],
  ['035$a', 'instance.identifiers[].value'],
  ['999ff$i', '999ff$i'],
  ['999ff$s', '999ff$s'],
  ['999ff$i', 'instance.id'],
  ['999ff$i', 'holdingsrecord.instanceId'],
  ['945$b', 'item.barcode'],
])('%s to %s reads no whole collection', async (incoming, existing) => {
  const earlier = await stocked(book('Other'), book('Emma', '020 $a9780141439587$qv. 1', '035 $a(X)1', '945 $b1'));
  const { shelf } = earlier;
  const noScans = { ...shelf, all: () => [] };
  const profile = profileOf(incoming, existing);
  await importInMemory(profile, [earlier.all('marc')[1].record], { shelf: noScans });
  expect(marked(earlier, 'instances')).toEqual([2]);
  expect(scanningMatches(readProfile(profile).profile)).toEqual([]);
});

test('an OCLC number finds its stored, tidied form', async () => {
  const record = book('Emma', '035 $a(OCoLC)ocm00012345');
  expect(endings(await importInMemory(profileOf('035$a', '035$a'), [record], await stocked(record)))).toEqual([
    'updated',
  ]);
});

test('an identifier is indexed once, and values with few digits do not share a key', async () => {
  const run = await stocked(book('Emma', '020 $a978-0141439587', '035 $a(X)abc2019', '035 $a(X)def2019'));
  expect(keysOf(run, 'instances')).toEqual(['h00000000001', 'n9780141439587', 'nxabc2019', 'nxdef2019']);
  expect(keysOf(run, 'marc')).toEqual([`p${run.all('instances')[0].id.slice(0, 13)}`]);
});

test('a key that thousands share does not hide the one record with the value', async () => {
  const earlier = await stocked(book('Emma', '035 $a(X)12345'));
  for (let i = 0; i < 2001; i++) {
    const entity = { id: `${i}`, hrid: `${i}`, identifiers: [{ value: '(Y)12345' }] };
    earlier.shelf.stored.set(`instances ${i}`, { kind: 'instances', entity, keys: ['n12345'] });
  }
  const profile = profileOf('035$a', 'instance.identifiers[].value');
  expect(endings(await importInMemory(profile, [book('Emma', '035 $a(X)12345')], earlier))).toEqual(['updated']);
});

test('matches that must scan are named, and sub-matches are not', () => {
  const profile = job(
    match('245$a', 'instance.title', { onMatch: [match('945$a', 'item.volume', { onMatch: [markInstance()] })] }),
    match('035$a', '035$a', { criterion: 'EXISTING_VALUE_CONTAINS_INCOMING_VALUE', onMatch: [markInstance()] }),
    match('999$i', '999$i', { onMatch: [markInstance()] }),
  );
  expect(scanningMatches(readProfile(profile).profile)).toEqual([
    '245$a to instance.title',
    '035$a to 035$a',
    '999$i to 999$i',
  ]);
});
