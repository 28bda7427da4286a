import { inventoryProcessor } from '../../../../domain/import/inventory';
import { HOLDINGS, INSTANCE_IDS, ITEM_IDS } from '../../../../domain/import/inventory/keys';
import { importInMemory } from '../../../support/import-run';
import { action, job, match } from '../../../support/profiles';
import { book, createHoldings, createInstance, createItem, endings, idOf, placeOf, shelved, stocked } from './fixtures';

const ORDER = action('CREATE', 'ORDER');
const at = (name, quantity) => ({ locationId: idOf('locations', name), quantity });
const ALL = {
  create: 'Instance, Holding, Item',
  poLineId: 'line',
  materialTypeId: 'type',
  locations: [at('Main', 1), at('Annex', 1), at('Main', 1)],
};

/** Runs a profile whose order step sends one request. */
async function asking(name, payload, steps = [ORDER], earlier = undefined) {
  const seen = {};
  const ask = async (work) => {
    seen.reply = await work.request('INVENTORY', name, payload);
    seen.context = { instanceId: work.get(INSTANCE_IDS)[0], holdings: work.get(HOLDINGS), itemIds: work.get(ITEM_IDS) };
  };
  const processors = [inventoryProcessor, { type: 'ORDERS', records: ['ORDER'], actions: { 'CREATE ORDER': ask } }];
  const records = [book('Emma', '035 $a(X)1', '945 $b1', '945 $b2')];
  return { ...(await importInMemory(job(...steps), records, earlier, { processors })), ...seen };
}

describe('CREATE_FOR_ORDER', () => {
  test.each([
    ['Instance', [1, 0, 0]],
    ['Instance, Holding', [1, 2, 0]],
    ['Instance, Holding, Item', [1, 2, 3]],
  ])('creates %s, and says what it created', async (create, counts) => {
    const run = await asking('CREATE_FOR_ORDER', { ...ALL, create });
    expect(['instances', 'holdings', 'items'].map((kind) => run.all(kind).length)).toEqual(counts);
    expect(run.reply).toEqual({
      instanceId: run.all('instances')[0].id,
      holdings: run.all('holdings').map(({ id, permanentLocationId }) => ({ id, locationId: permanentLocationId })),
      itemIds: run.all('items').map(({ id }) => id),
    });
    expect(run.context).toEqual(run.reply);
  });

  test('its items are on order, for the line', async () => {
    const items = (await asking('CREATE_FOR_ORDER', ALL)).all('items');
    expect(items.map(({ effectiveLocationId }) => placeOf(effectiveLocationId))).toEqual(['Main', 'Main', 'Annex']);
    expect(items[0]).toMatchObject({
      status: { name: 'On order' },
      purchaseOrderLineIdentifier: 'line',
      materialTypeId: 'type',
    });
  });

  test('reuses the instance and holdings that the record has matched', async () => {
    const earlier = await stocked(book('Old', '035 $a(X)1', '945 $b9'));
    const steps = [
      match('035$a', '035$a', {
        onMatch: [match({ text: 'Main' }, 'holdingsrecord.permanentLocationId', { onMatch: [ORDER] })],
      }),
    ];
    const run = await asking('CREATE_FOR_ORDER', ALL, steps, earlier);
    expect(run.all('holdings')).toHaveLength(2);
    expect(shelved(run).map((line) => line.split(' / ', 2).join())).toEqual([
      'Old,Main',
      'Old,Main',
      'Old,Main',
      'Old,Annex',
    ]);
  });

  test('does not choose among several instances', async () => {
    const earlier = await stocked(book('One', '035 $a(X)1'), book('Two', '035 $a(X)1'));
    const steps = [match('035$a', '035$a', { allowMultiple: true, onMatch: [ORDER] })];
    expect(endings(await asking('CREATE_FOR_ORDER', ALL, steps, earlier))).toEqual(['INVENTORY-008']);
  });

  test.each([
    [null, '"create" is none of'],
    [{ ...ALL, poLineId: '' }, 'names no order line'],
    [{ ...ALL, locations: [null] }, 'holdings need a location'],
    [{ ...ALL, materialTypeId: undefined }, 'items need a material type'],
    [{ ...ALL, locations: [at('Main', 1.5)] }, 'not a whole number'],
    [{ ...ALL, locations: [at('Main', 1e9)] }, 'more than 1000 items'],
  ])('refuses bad request %#', async (payload, words) => {
    const [{ problem }] = (await asking('CREATE_FOR_ORDER', payload)).outcomes;
    expect(problem).toMatchObject({ code: 'INVENTORY-007', message: expect.stringContaining(words) });
  });
});

test("LINK_ITEMS ties the record's items, and no others, to the line", async () => {
  const steps = [createInstance(), createHoldings(), createItem(), ORDER];
  const run = await asking('LINK_ITEMS', { poLineId: 'line' }, steps, await stocked(book('Old')));
  expect(run.all('items').map((item) => item.purchaseOrderLineIdentifier)).toEqual([undefined, 'line', 'line']);
  expect(endings(run)).toEqual(['created']);
});
