import { importInMemory } from '../../../support/import-run';
import { job, match } from '../../../support/profiles';
import { book, createHoldings, createInstance, createItem, endings, idOf, marked } from './fixtures';
import { markHoldings, markInstance, markItem, shelved, stocked } from './fixtures';

// Instances 1 and 2 share an ISBN. Holdings 1 and 2 belong to instance 1, and each item has its number as barcode.
const library = () =>
  stocked(
    book('Emma', '020 $a111', '035 $a(X)1', '945 $hMain$b1', '945 $hMain$b2$sMissing', '945 $hAnnex$b3'),
    book('Emma again', '020 $a111', '035 $a(X)2', '945 $hOnline$b4'),
    book('Persuasion', '035 $a(X)3', '945 $hMain$b5$sMissing'),
  );

const run = async (steps, ...lines) => importInMemory(job(...[steps].flat()), [book('New', ...lines)], await library());
const on = (incoming, existing, more) => (onMatch, onNonMatch) =>
  match(incoming, existing, { onMatch, onNonMatch, ...more });
const by035 = on('035$a', '035$a');
const byIsbn = on('020$a', 'instance.identifiers[].value');
const allByIsbn = on('020$a', '020$a', { allowMultiple: true });
const byLocation = on('945$h', 'holdingsrecord.permanentLocationId');
const byBarcode = on('945$b', 'item.barcode');
const ifMissing = on({ text: 'Missing' }, 'item.status.name');

describe('sub-matches', () => {
  test.each([
    ['2', [2], 'updated'],
    ['5', [], 'discarded'],
  ])('an item sub-match never takes an item from another instance: barcode %s', async (barcode, items, ending) => {
    const result = await run(by035([byBarcode([markItem()])]), '035 $a(X)1', `945 $b${barcode}`);
    expect([marked(result, 'items'), ...endings(result)]).toEqual([items, ending]);
  });

  test('narrow from MARC through instance and holdings to an item, and each is noted', async () => {
    const ifMarc = on({ text: 'MARC' }, 'instance.source');
    const result = await run(by035([ifMarc([byLocation([ifMissing([markItem()])])])]), '035 $a(X)1', '945 $hMain');
    expect(result.outcomes[0].steps.map((step) => `${step.actionType} ${step.entityType} ${step.entityHrId}`)).toEqual([
      'MATCH MARC_BIBLIOGRAPHIC in00000000001',
      'MATCH INSTANCE in00000000001',
      'MATCH HOLDINGS ho00000000001',
      'MATCH ITEM it00000000002',
      'UPDATE ITEM it00000000002',
    ]);
  });

  test.each([
    ['(X)1', [1], [2], [3]],
    ['(X)2', [], [], []],
  ])('go upwards too: from item 3 to the MARC record %s', async (number, ...expected) => {
    const steps = byBarcode([by035([markInstance(), markHoldings(), markItem()])]);
    const result = await run(steps, `035 $a${number}`, '945 $b3');
    expect(['instances', 'holdings', 'items'].map((kind) => marked(result, kind))).toEqual(expected);
  });

  test("a sub-match stays within its grandparent's hits", async () => {
    const result = await run(byBarcode([by035([ifMissing([markItem()])])]), '035 $a(X)1', '945 $b1');
    expect(endings(result)).toEqual(['discarded']);
  });

  test("a miss keeps the parent's instance, so that holdings can be created on it", async () => {
    const steps = by035([byLocation([], [createHoldings()]), createItem()]);
    const [found, made] = [
      await run(steps, '035 $a(X)1', '945 $hAnnex$b9'),
      await run(steps, '035 $a(X)1', '945 $hE$b9'),
    ];
    expect([shelved(found).at(-1), found.all('holdings').length]).toEqual(['Emma / Annex / 9', 4]);
    expect([shelved(made).at(-1), made.all('holdings').length]).toEqual(['Emma / Online / 9', 5]);
  });

  test('matched holdings get the items of the repeats that matched them', async () => {
    const steps = by035([on('945$h', 'holdingsrecord.permanentLocationId', { allowMultiple: true })([createItem()])]);
    const result = await run(steps, '035 $a(X)1', '945 $hAnnex$b7', '945 $hMain$b8', '945 $hAnnex$b9');
    expect(shelved(result).slice(5)).toEqual(['Emma / Annex / 7', 'Emma / Main / 8', 'Emma / Annex / 9']);
  });

  test('a static date is compared with a stored one', async () => {
    const since = (fromDate) => on({ fromDate, toDate: '2030-01-01' }, 'instance.metadata.createdDate');
    const ending = async (day) => endings(await run(by035([since(day)([markInstance()])]), '035 $a(X)3'));
    expect([await ending('2026-03-04'), await ending('2026-03-05')]).toEqual([['updated'], ['discarded']]);
  });
});

describe('several hits', () => {
  test('fail the record, and are named', async () => {
    const { outcomes } = await run(byIsbn([markInstance()]), '020 $a111');
    expect(outcomes[0].problem).toMatchObject({ code: 'INVENTORY-001', cause: 'MatchingException' });
    expect(outcomes[0].problem.message).toContain('2 records (in00000000001, in00000000002)');
  });

  test.each([
    ['narrows them', byLocation([markInstance()]), 'Online', 'updated', [2]],
    ['finds none', byLocation([markInstance()]), 'Nowhere', 'discarded', []],
    ['finds none, before an update', byLocation([], [markInstance()]), 'Nowhere', 'INVENTORY-002', []],
    ['finds none, before new holdings', byLocation([], [createHoldings('"Main"')]), 'Nowhere', 'INVENTORY-002', []],
    ['leaves several', on({ text: 'MARC' }, 'instance.source')([markInstance()]), 'Main', 'INVENTORY-001', []],
  ])('are left to a first sub-match, which %s', async (_, subMatch, location, ending, instances) => {
    const result = await run(byIsbn([subMatch]), '020 $a111', `945 $h${location}`);
    expect([...endings(result), marked(result, 'instances')]).toEqual([ending, instances]);
  });

  test('several items are not narrowed by finding their one instance', async () => {
    const result = await run(byBarcode([by035([markItem()])]), '035 $a(X)1', '945 $b1', '945 $b2');
    expect(endings(result)).toEqual(['INVENTORY-002']);
  });

  test('are all acted on where that is allowed', async () => {
    const result = await run(allByIsbn([markInstance(), createHoldings('"Annex"'), createItem()]), '020 $a111');
    expect(result.all('marc').map(({ record }) => record.fields[0].value.at(-1))).toEqual(['1', '2', '3']);
    expect(marked(result, 'instances')).toEqual([1, 2]);
    const parents = result.all('holdings').map(({ instanceId }) => instanceId);
    expect(parents.slice(4)).toEqual(
      result
        .all('instances')
        .slice(0, 2)
        .map(({ id }) => id),
    );
    expect(result.all('items')).toHaveLength(7);
  });

  test('are all acted on after a sub-match has picked one', async () => {
    const result = await run(allByIsbn([byLocation([markHoldings()]), markInstance()]), '020 $a111', '945 $hOnline');
    expect([marked(result, 'holdings'), marked(result, 'instances')]).toEqual([[3], [1, 2]]);
  });
});

describe('matches side by side', () => {
  test('a later one starts afresh', async () => {
    const result = await run([by035([markInstance()]), byBarcode([markItem()])], '035 $a(X)1', '945 $b5');
    expect([marked(result, 'instances'), marked(result, 'items')]).toEqual([[1], [5]]);
  });

  test('a miss on holdings leaves the instance of an earlier match in reach', async () => {
    const steps = [by035([markInstance()]), on('945$x', 'holdingsrecord.hrid')([], [createHoldings(), createItem()])];
    expect(shelved(await run(steps, '035 $a(X)3', '945 $hAnnex$b9')).at(-1)).toBe('New / Annex / 9');
  });

  test('an action does not fall back on what an earlier match found', async () => {
    const steps = [by035([createHoldings()]), byIsbn([markInstance()]), createHoldings()];
    expect(endings(await run(steps, '035 $a(X)3', '020 $a999'))).toEqual(['INVENTORY-006']);
  });

  test.each([
    ['001', 'instance.hrid'],
    ['999ff$i', 'instance.id'],
    ['999ff$s', '999ff$s'],
    ['245$a', 'instance.title'],
  ])('a match of %s to %s sees what the record has just created', async (incoming, existing) => {
    const result = await run([createInstance(), on(incoming, existing)([markInstance()])], '001 old');
    expect(marked(result, 'instances')).toEqual([4]);
  });
});

test.each([
  [idOf('identifierTypes', 'System control number'), 'updated'],
  [idOf('identifierTypes', 'ISBN'), 'discarded'],
  ['00000000-0000-4000-8000-000000000000', 'INVENTORY-009'],
])('a match on the identifier type %s ends as %s', async (identifierTypeId, ending) => {
  const steps = on('035$a', 'instance.identifiers[].value', { identifierTypeId })([markInstance()]);
  expect(endings(await run(steps, '035 $a(X)1'))).toEqual([ending]);
});
