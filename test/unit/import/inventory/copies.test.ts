import { importInMemory } from '../../../support/import-run';
import { action, field, job, match, repeated } from '../../../support/profiles';
import { book, createHoldings, createInstance, createItem, endings, idOf, placeOf, shelved, stocked } from './fixtures';

const byBarcode = (...onMatch) => job(match('945$b', 'item.barcode', { onMatch, allowMultiple: true }));
const updateItem = (...fields) => action('UPDATE', 'ITEM', fields);

describe('creating holdings and items', () => {
  test('four 945s located Annex, Annex, Online and nowhere give three holdings and four items', async () => {
    const run = await stocked(book('Emma', '945 $hAnnex$b1', '945 $hAnnex$b2', '945 $hOnline$b3', '945 $b4'));
    expect(run.all('holdings').map(({ hrid, permanentLocationId }) => [hrid, placeOf(permanentLocationId)])).toEqual([
      ['ho00000000001', 'Annex'],
      ['ho00000000002', 'Online'],
      ['ho00000000003', 'Main'],
    ]);
    expect(shelved(run)).toEqual(['Emma / Annex / 1', 'Emma / Annex / 2', 'Emma / Online / 3', 'Emma / Main / 4']);
    const [instance, holdings, item] = ['instances', 'holdings', 'items'].map((kind) => run.all(kind).at(-1));
    expect(holdings.sourceId).toBe(idOf('holdingsSources', 'FOLIO'));
    expect(run.outcomes[0].steps.at(-1)).toEqual({
      actionType: 'CREATE',
      entityType: 'ITEM',
      entityId: item.id,
      entityHrId: 'it00000000004',
      holdingsId: holdings.id,
      instanceId: instance.id,
    });
  });

  test.each([
    ['no 945', undefined, [], ['Main / undefined']],
    ['two spellings of a location', undefined, ['945 $hE$b1', '945 $honline$b2'], ['Online / 1', 'Online / 2']],
    ['a fixed location', '"Annex"', ['945 $b1', '945 $b2'], ['Annex / 1', 'Annex / 2']],
    ['a location in another field', '852$l', ['852 $lAnnex', '945 $b1', '945 $b2'], ['Annex / 1', 'Annex / 2']],
  ])('%s gives one holdings record', async (_, location, lines, items) => {
    const profile = job(createInstance(), createHoldings(location), createItem());
    const run = await importInMemory(profile, [book('Emma', ...lines)]);
    expect(run.all('holdings')).toHaveLength(1);
    expect(shelved(run)).toEqual(items.map((item) => `Emma / ${item}`));
  });

  test('a second pair of actions puts its item on its own holdings', async () => {
    const second = createItem(field('item.barcode', '946$b'));
    const profile = job(createInstance(), createHoldings(), createItem(), createHoldings('"Online"'), second);
    const run = await importInMemory(profile, [book('Emma', '945 $b1', '946 $b2')]);
    expect(shelved(run)).toEqual(['Emma / Main / 1', 'Emma / Online / 2']);
  });

  test.each([
    ['a repeat without a location', ['945 $hAnnex$b1', '945 $b2'], 'INVENTORY-004'],
    ['one barcode twice', ['945 $hAnnex$bx1', '945 $hOnline$bX1'], 'INVENTORY-005'],
    ['a status that FOLIO lacks', ['945 $hAnnex$sBorrowed'], 'MAPPING-011'],
  ])('%s fails the record, and nothing of it is stored', async (_, lines, code) => {
    const profile = job(createInstance(), createHoldings('945$h'), createItem());
    const run = await importInMemory(profile, [book('Emma', ...lines)]);
    expect(endings(run)).toEqual([code]);
    expect(run.shelf.stored.size).toBe(0);
  });

  test('a barcode is unique in any case, and its digits alone are no clash', async () => {
    const run = await stocked(...['a123456', 'b123456', 'A123456'].map((code) => book('Emma', `945 $b${code}`)));
    expect(endings(run)).toEqual(['created', 'created', 'INVENTORY-005']);
    expect(run.outcomes[2].problem.message).toContain('it00000000001');
  });

  test("fields that FOLIO's forms spell differently are stored as FOLIO stores them", async () => {
    const note = (list, type) =>
      repeated(list, 'EXTEND_EXISTING', [field(`${list}.noteType`, `"${type}"`), field(`${list}.note`, '"Text"')]);
    const holdings = createHoldings('"Main"', note('holdings.notes[]', 'Binding'));
    const item = createItem(
      note('item.circulationNotes[]', 'Check in note'),
      field('item.temporaryLocation.id', '"E"'),
    );
    const run = await importInMemory(job(createInstance(), holdings, item), [book('Emma')]);
    expect(run.all('holdings')[0].notes).toEqual([
      { holdingsNoteTypeId: idOf('holdingsNoteTypes', 'Binding'), note: 'Text' },
    ]);
    expect(run.all('items')).toMatchObject([
      {
        materialTypeId: idOf('materialTypes', 'book'),
        permanentLoanTypeId: idOf('loanTypes', 'Can circulate'),
        temporaryLocationId: idOf('locations', 'Online'),
        circulationNotes: [{ noteType: 'Check in', note: 'Text' }],
      },
    ]);
  });
});

describe('updating holdings and items', () => {
  test.each([
    ['Checked out', 'Checked out'],
    ['Paged', 'Paged'],
    ['Awaiting pickup', 'Awaiting pickup'],
    ['On order', 'Missing'],
  ])('an item that is %s is %s after an update to Missing', async (before, after) => {
    const record = book('Emma', `945 $b1$s${before}`);
    const profile = byBarcode(updateItem(field('item.status.name', '"Missing"'), field('item.volume', '"v. 2"')));
    const run = await importInMemory(profile, [record], await stocked(record));
    expect(run.all('items')).toMatchObject([{ status: { name: after }, volume: 'v. 2' }]);
    expect(run.outcomes[0].steps.at(-1).note?.includes(before) ?? false).toBe(before === after);
  });

  test('each item is updated from the repeat that matched it, and the journal tells of the others', async () => {
    const earlier = await stocked(book('Emma', '945 $b1', '945 $b2'));
    const record = book('Emma', '945 $b9$cnine', '945 $b2$ctwo', '945 $b1$cone');
    const run = await importInMemory(byBarcode(updateItem(field('item.copyNumber', '945$c'))), [record], earlier);
    expect(run.all('items').map(({ copyNumber }) => copyNumber)).toEqual(['one', 'two']);
    expect(run.outcomes[0].steps[0].note).toContain('1 of the 3 fields 945 matched nothing');
  });

  test.each([
    ["take another item's barcode", field('item.barcode', '"2"'), 'INVENTORY-005'],
    ['remove a required field', field('item.materialType.id', '###REMOVE###'), 'INVENTORY-004'],
  ])('an update cannot %s', async (_, change, code) => {
    const earlier = await stocked(book('Emma', '945 $b1', '945 $b2'));
    expect(endings(await importInMemory(byBarcode(updateItem(change)), [book('', '945 $b1')], earlier))).toEqual([
      code,
    ]);
  });

  test('items follow the location and call number of their holdings, unless they have their own', async () => {
    const own = [field('item.permanentLocation.id', '945$l'), field('item.itemLevelCallNumber', '945$a')];
    const create = job(
      createInstance(),
      createHoldings('"Main"', field('holdings.callNumber', '"A1"')),
      createItem(...own),
    );
    const effective = (run) =>
      run.all('items').map((item) => [placeOf(item.effectiveLocationId), item.effectiveCallNumberComponents]);
    const first = await importInMemory(create, [book('Emma', '945 $b1', '945 $b2$lOnline$aZ9')]);
    expect(effective(first)).toEqual([
      ['Main', { callNumber: 'A1' }],
      ['Online', { callNumber: 'Z9' }],
    ]);
    const fields = [field('holdings.temporaryLocationId', '"Annex"'), field('holdings.callNumber', '"B2"')];
    const run = await importInMemory(byBarcode(action('UPDATE', 'HOLDINGS', fields)), [book('', '945 $b1')], first);
    expect(effective(run)).toEqual([
      ['Annex', { callNumber: 'B2' }],
      ['Online', { callNumber: 'Z9' }],
    ]);
  });
});
