import { Reference } from '../../../../domain/import/rules/reference';
import { importInMemory, problemsOf } from '../../../support/import-run';
import { action, field, job, marc, match } from '../../../support/profiles';
import { sharedTest } from '../../../support/shared';
import { orderAction } from './order-action';
import { sampleMapping, sampleRecords } from './samples';

const idOf = (kind, name) => new Reference().idOf(kind, name);
const book = (...lines) => marc('001 b1', '245 10 $aTides', ...lines);
const TWO_PLACES = book('960 $tMain$o2', '960 $tAnnex$o1');
const LOCATED = { 'poLine.locations[]': [{ locationId: '960$t', quantityPhysical: '960$o' }] };
const open = (createInventory, more = {}) =>
  orderAction({
    'po.workflowStatus': '"Open"',
    'poLine.physical.createInventory': `"${createInventory}"`,
    'poLine.physical.materialType': '"book"',
    ...LOCATED,
    ...more,
  });
const ALL = 'Instance, Holding, Item';
const INVENTORY_ACTIONS = [
  action('CREATE', 'INSTANCE'),
  action('CREATE', 'HOLDINGS', [field('holdings.permanentLocationId', '960$t; else "Main"')]),
  action('CREATE', 'ITEM', [
    field('item.materialType.id', '"book"'),
    field('item.permanentLoanType.id', '"Can circulate"'),
    field('item.status.name', '"On order"'),
  ]),
];
const counts = (run) => ['orders', 'instances', 'holdings', 'items'].map((kind) => run.all(kind).length);

describe('an order', () => {
  test('is made of each record, with one line, a number and a place in the journal', async () => {
    const run = await importInMemory(job(orderAction()), [book(), book()]);
    const [order, second] = run.all('orders');
    expect(order).toMatchObject({
      poNumber: '10000',
      workflowStatus: 'Pending',
      orderType: 'One-Time',
      vendor: idOf('organizations', 'GOBI'),
      totalItems: 1,
      poLines: [{ purchaseOrderId: order.id, poLineNumber: '10000-1', titleOrPackage: 'Tides', source: 'MARC' }],
    });
    expect(second.poNumber).toBe('10001');
    expect(run.outcomes[0].steps).toMatchObject([
      { actionType: 'CREATE', entityType: 'ORDER', entityId: order.id, entityHrId: '10000' },
      { actionType: 'CREATE', entityType: 'PO_LINE', entityId: order.poLines[0].id, orderId: order.id },
    ]);
  });

  test.each([
    [{}, 3.3],
    [{ 'poLine.cost.discount': '"10"', 'poLine.cost.additionalCost': '"0.1"' }, 3.07],
    [{ 'poLine.cost.discount': '"0.2"', 'poLine.cost.discountType': 'amount' }, 3.1],
  ])('is priced exactly, by the copies of its locations: %j', async (more, price) => {
    const profile = job(orderAction({ ...LOCATED, 'poLine.cost.listUnitPrice': '"1.10"', ...more }));
    const [order] = (await importInMemory(profile, [TWO_PLACES])).all('orders');
    expect(order).toMatchObject({ totalEstimatedPrice: price, totalItems: 3 });
    expect(order.poLines[0].cost).toMatchObject({ poLineEstimatedPrice: price, quantityPhysical: 3 });
  });

  test('takes a mapped number once, and the sequence passes over it', async () => {
    const profile = job(orderAction({ 'po.poNumber': '960$n', 'po.poNumberPrefix': '"A"' }));
    const run = await importInMemory(profile, [book('960 $n10000'), book('960 $n10000')]);
    expect(run.outcomes.map(({ problem }) => problem?.code)).toEqual([undefined, 'ORDERS-006']);
    const later = await importInMemory(profile, [book()], run);
    expect(later.all('orders').map(({ poNumber }) => poNumber)).toEqual(['A10000', 'A10001']);
  });

  test.each([
    [{ 'poLine.titleOrPackage': '246$a' }, /^ORDERS-001 .*poLine.titleOrPackage/],
    [{ 'poLine.locations[]': [{ locationId: '961$t', quantityPhysical: '960$o' }] }, /^ORDERS-001 .*locationId/],
    [{ 'poLine.fundDistribution[]': [{ fundId: '"GEN"' }] }, /^ORDERS-001 .*fundDistribution\[\].value/],
    [{ 'poLine.cost.quantityPhysical': '"1001"' }, /^ORDERS-002 .*1001/],
    [{ 'poLine.cost.quantityPhysical': '"1.5"' }, /^ORDERS-002/],
    [{ 'poLine.cost.quantityPhysical': '"-1"' }, /^ORDERS-002/],
    [{ 'poLine.locations[]': [{ locationId: '960$t', quantityPhysical: '"600"' }] }, /^ORDERS-002 .*1200/],
    [{ ...LOCATED, 'poLine.cost.quantityPhysical': '"2"' }, /^ORDERS-003 .*add up to 3/],
    [{ 'poLine.cost.quantityElectronic': '"1"' }, /^ORDERS-004/],
    [{ 'po.poNumber': '"12-3"' }, /^ORDERS-005/],
    [{ 'poLine.cost.currency': '"dollars"' }, /^ORDERS-007/],
    [{ 'poLine.cost.listUnitPrice': '"-1"' }, /^ORDERS-008/],
    [{ 'po.vendor': '"Nobody"' }, /^MAPPING-010 "Nobody"/],
  ])('is not stored with %j', async (values, expected) => {
    const run = await importInMemory(job(orderAction(values)), [TWO_PLACES]);
    const { code, message } = run.outcomes[0].problem;
    expect(`${code} ${message}`).toMatch(expected);
    expect(run.all('orders')).toEqual([]);
  });

  test('is refused before any record is read if its mapping leaves out a required field', () => {
    expect(problemsOf(job(orderAction({ 'poLine.cost.currency': '' })))).toMatchObject([
      { code: 'MAPPING-006', message: expect.stringContaining('order.poLine.cost.currency') },
    ]);
  });
});

describe('inventory', () => {
  test.each([
    ['None', [1, 0, 0, 0]],
    ['Instance', [1, 1, 0, 0]],
    ['Instance, Holding', [1, 1, 2, 0]],
    [ALL, [1, 1, 2, 3]],
  ])('an open order creates %s', async (level, expected) => {
    expect(counts(await importInMemory(job(open(level)), [TWO_PLACES]))).toEqual(expected);
  });

  test('a pending order creates none', async () => {
    const profile = job(open(ALL, { 'po.workflowStatus': '"Pending"' }));
    expect(counts(await importInMemory(profile, [TWO_PLACES]))).toEqual([1, 0, 0, 0]);
  });

  test.each([
    ['its own', [open(ALL)], 3],
    ['that of later actions', [open(ALL), ...INVENTORY_ACTIONS], 2],
    ['that of earlier actions', [...INVENTORY_ACTIONS, open(ALL)], 2],
    ['its own, under an earlier instance', [INVENTORY_ACTIONS[0], open(ALL)], 3],
  ])('the line is linked to %s', async (_, steps, items) => {
    const run = await importInMemory(job(...steps), [TWO_PLACES]);
    const [line] = run.all('orders')[0].poLines;
    expect(counts(run)).toEqual([1, 1, 2, items]);
    expect(line).toMatchObject({ instanceId: run.all('instances')[0].id, receiptStatus: 'Awaiting Receipt' });
    expect(line.locations).toMatchObject(
      run.all('holdings').map(({ id, permanentLocationId }) => ({ holdingId: id, locationId: permanentLocationId })),
    );
    expect(run.all('items')).toMatchObject(
      Array(items).fill({ purchaseOrderLineIdentifier: line.id, status: { name: 'On order' } }),
    );
  });

  test("a matched instance is used, and the other branch's actions do not count", async () => {
    const earlier = await importInMemory(job(INVENTORY_ACTIONS[0]), [book()]);
    const [{ id, hrid }] = earlier.all('instances');
    const profile = job(match('961$a', 'instance.hrid', { onMatch: [open(ALL)], onNonMatch: INVENTORY_ACTIONS }));
    const run = await importInMemory(profile, [book(`961 $a${hrid}`, '960 $tMain$o2')], earlier);
    expect(counts(run)).toEqual([1, 1, 1, 2]);
    expect(run.all('orders')[0].poLines[0].instanceId).toBe(id);
  });

  test('a mixed order creates each kind of copy with its own material type, in shared holdings', async () => {
    const mixed = open(ALL, {
      'poLine.orderFormat': '"P/E Mix"',
      'poLine.eresource.createInventory': `"${ALL}"`,
      'poLine.eresource.materialType': '"electronic resource"',
      'poLine.locations[]': [{ locationId: '"Main"', quantityPhysical: '"2"', quantityElectronic: '"1"' }],
    });
    const run = await importInMemory(job(mixed), [book()]);
    expect(counts(run)).toEqual([1, 1, 1, 3]);
    expect(run.all('items').map(({ materialTypeId }) => materialTypeId)).toEqual(
      ['book', 'book', 'electronic resource'].map((name) => idOf('materialTypes', name)),
    );
  });

  test('a line without a location gets only an instance, and the journal says so', async () => {
    const run = await importInMemory(job(open(ALL)), [book()]);
    expect(counts(run)).toEqual([1, 1, 0, 0]);
    expect(run.outcomes[0].steps).toContainEqual(
      expect.objectContaining({ note: expect.stringMatching(/no location/) }),
    );
  });

  test('an order whose items cannot be made leaves nothing behind', async () => {
    const run = await importInMemory(job(open(ALL, { 'poLine.physical.materialType': '' })), [TWO_PLACES]);
    expect(run.outcomes[0].problem.message).toContain('poLine.physical.materialType');
    expect(counts(run)).toEqual([0, 0, 0, 0]);
  });
});

describe("FOLIO's order mapping", () => {
  const FILLED = {
    '#(orderStatusWithQuotes)': '"Open"',
    '#(overridePoLinesLimit)': '"2"',
    '#(createInventory)': `"${ALL}"`,
  };
  const folioOrder = (filled) => {
    const { mappingFields } = sampleMapping('order.json').profile.mappingDetails;
    return action(
      'CREATE',
      'ORDER',
      mappingFields.map((one) => ({ ...one, value: filled[one.value] ?? one.value })),
    );
  };

  sharedTest('is refused for each placeholder that is left', () => {
    expect(problemsOf(job(folioOrder({}))).map(({ code }) => code)).toEqual(Array(4).fill('MAPPING-002'));
  });

  sharedTest('orders all of a vendor file, with the inventory of its profile', async () => {
    const records = await sampleRecords('marc', 'marc8', '61PRINT160129.mrc');
    const reference = [{ locations: [...new Set(records.flatMap(placesOf))].map((name) => ({ id: name, name })) }];
    const run = await importInMemory(job(folioOrder(FILLED), ...INVENTORY_ACTIONS), records, undefined, { reference });
    expect(run.outcomes.flatMap(({ problem }) => problem ?? [])).toEqual([]);
    expect(counts(run).slice(0, 2)).toEqual([246, 246]);
    expect(run.all('orders')[0].poLines[0]).toMatchObject({
      titleOrPackage: 'Item',
      acquisitionMethod: '86d12634-b848-4968-adf0-5a95ce41c41b',
      orderFormat: 'P/E Mix',
      checkinItems: false,
      cost: { currency: 'USD', discountType: 'percentage' },
      locations: [{ locationId: 'fhgen', holdingId: run.all('holdings')[0].id, quantity: 2 }],
    });
  });

  function placesOf({ marc: { fields } }) {
    const subfields = fields.filter(({ tag }) => tag === '960').flatMap((one) => one.subfields);
    return subfields.filter(({ code }) => code === 't').map(({ value }) => value);
  }
});
