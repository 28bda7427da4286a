import { importInMemory } from '../../../support/import-run';
import { action, field, job, linesOf, marc, match, modify } from '../../../support/profiles';
import { book, createHoldings, createInstance, createItem, endings, idOf, markInstance, shelved } from './fixtures';

const CREATE = job(createInstance());
const BIB = 'MARC_BIBLIOGRAPHIC';
const by035 = (...onMatch) => job(match('035$a', '035$a', { onMatch, onNonMatch: [createInstance()] }));
const OVERLAY = by035(action('UPDATE', 'INSTANCE'));
const stored = (run, tag, nth = 0) => linesOf(run.all('marc')[nth].record).filter((line) => line.startsWith(tag));
const whole = (tag, more) => ({
  ...more,
  field: { field: tag, indicator1: '*', indicator2: '*', subfields: [{ subfield: '*' }] },
});
const deleting = (tag) => modify([whole(tag, { action: 'DELETE' })]);

describe('creating', () => {
  test('stores one instance and one MARC record, which name each other', async () => {
    const run = await importInMemory(CREATE, [marc('001 77', '003 NIC', '245 10 $aEmma')]);
    const [[instance], [source]] = [run.all('instances'), run.all('marc')];
    expect(instance).toMatchObject({ hrid: 'in00000000001', title: 'Emma', source: 'MARC', _version: 1 });
    expect(instance.identifiers.map(({ value }) => value)).toEqual(['(NIC)77']);
    expect(source.instanceId).toBe(instance.id);
    expect(linesOf(source.record)).toEqual([
      '001 in00000000001',
      '035 $a(NIC)77',
      '245 10 $aEmma',
      `999 ff $s${source.id}$i${instance.id}`,
    ]);
    expect(run.outcomes[0].steps).toEqual([
      {
        actionType: 'CREATE',
        entityType: BIB,
        entityId: source.id,
        entityHrId: instance.hrid,
        instanceId: instance.id,
      },
      { actionType: 'CREATE', entityType: 'INSTANCE', entityId: instance.id, entityHrId: instance.hrid },
    ]);
  });

  test.each([
    ['a 999 ff $i', book('Emma', '999 ff $iabc'), 'INVENTORY-003'],
    ['a 999 ff $s', book('Emma', '999 ff $sabc'), 'INVENTORY-003'],
    ['no title', marc('001 1'), 'INVENTORY-010'],
  ])('refuses a record with %s', async (_, record, code) => {
    const run = await importInMemory(CREATE, [record, book('Persuasion', '999 $iabc')]);
    expect(endings(run)).toEqual([code, 'created']);
    expect(run.all('marc')).toHaveLength(1);
  });

  test.each([
    [true, '100 1_ $aAusten'],
    [false, '100 1_ $aAusten$9x'],
  ])('with remove9Subfields %s, stores %s', async (remove9Subfields, line) => {
    const profile = job(action('CREATE', 'INSTANCE', [], { remove9Subfields }));
    expect(stored(await importInMemory(profile, [book('Emma', '100 1_ $aAusten$9x')]), '100')).toEqual([line]);
  });
});

describe('overlaying', () => {
  const version = (title, ...lines) => book(title, '035 $a(X)1', ...lines);

  test('three 856s, two of them identical, survive two overlays in order', async () => {
    const links = ['856 40 $uhttp://b', '856 40 $uhttp://a', '856 40 $uhttp://b'];
    let run = await importInMemory(OVERLAY, [version('First', ...links)]);
    for (const title of ['Second', 'Third']) {
      run = await importInMemory(OVERLAY, [version(title, ...links)], run);
      expect(stored(run, '856')).toEqual(links);
      expect(run.all('instances').map((one) => [one.title, ...one.electronicAccess.map(({ uri }) => uri)])).toEqual([
        [title, 'http://b', 'http://a', 'http://b'],
      ]);
    }
  });

  test('two records with one match key in one file behave as if run in order', async () => {
    const run = await importInMemory(OVERLAY, [version('First'), book('Other'), version('Second'), version('Third')]);
    expect(endings(run)).toEqual(['created', 'created', 'updated', 'updated']);
    expect(run.all('instances').map(({ title, _version }) => [title, _version])).toEqual([
      ['Third', 3],
      ['Other', 1],
    ]);
  });

  test('keeps what staff have set, and drops what the old MARC gave', async () => {
    const staff = createInstance(
      field('instance.statusId', '"Cataloged"'),
      field('instance.catalogedDate', '###TODAY###'),
      field('instance.statisticalCodeIds[]', '"books"'),
      field('instance.administrativeNotes[]', '"Gift"'),
      field('instance.staffSuppress', '', { booleanFieldAction: 'ALL_TRUE' }),
    );
    const first = await importInMemory(job(staff), [version('Old', '250 $a2nd ed.')]);
    const [{ id }] = first.all('instances');
    expect((await importInMemory(OVERLAY, [version('New')], first)).all('instances')).toMatchObject([
      {
        id,
        hrid: 'in00000000001',
        title: 'New',
        editions: [],
        statusId: idOf('instanceStatuses', 'Cataloged'),
        statusUpdatedDate: '2026-03-04T05:06:07.800Z',
        catalogedDate: '2026-03-04',
        statisticalCodeIds: [idOf('statisticalCodes', 'books')],
        administrativeNotes: ['Gift'],
        staffSuppress: true,
      },
    ]);
  });

  test('a record marked as deleted suppresses its instance', async () => {
    const run = await importInMemory(OVERLAY, [version('Emma'), version('Emma', 'LDR 00000dam a2200000 a 4500')]);
    expect(run.all('instances')).toMatchObject([{ deleted: true, discoverySuppress: true, staffSuppress: true }]);
  });

  test("keeps the library's protected fields, in the instance too, unless the mapping lifts them", async () => {
    const protections = [{ tag: '500', ind1: '*', ind2: '*', subfield: '*', data: '*', override: false }];
    const records = [version('Old', '500 $aOurs'), version('New')];
    const kept = await importInMemory(OVERLAY, records, undefined, { protections });
    expect(kept.all('instances')[0].notes.map(({ note }) => note)).toEqual(['Ours']);
    const lifting = action('UPDATE', BIB, [], { marcFieldProtectionSettings: [{ field: '500', override: true }] });
    expect(stored(await importInMemory(by035(lifting), records, undefined, { protections }), '500')).toEqual([]);
  });

  test('an update of chosen MARC fields is not undone by an update of the instance after it', async () => {
    const profile = by035(action('UPDATE', BIB, [], { marcMappingDetails: [whole('856')] }), markInstance());
    const run = await importInMemory(profile, [version('Old', '856 40 $uold'), version('New', '856 40 $unew')]);
    expect(run.all('instances')).toMatchObject([
      { title: 'Old', electronicAccess: [{ uri: 'new' }], administrativeNotes: ['seen'], _version: 2 },
    ]);
  });
});

describe('modifying', () => {
  const emma = book('Emma', '035 $a(X)1', '500 $aNote', '945 $hAnnex$b1');

  test('before a create, changes what the later steps read', async () => {
    const run = await importInMemory(job(deleting('945'), createInstance(), createHoldings(), createItem()), [emma]);
    expect(shelved(run)).toEqual(['Emma / Main / undefined']);
  });

  test('is kept from the protected fields of the stored record only', async () => {
    const protections = [{ tag: '500', ind1: '*', ind2: '*', subfield: '*', data: '*', override: false }];
    const notesAfter = async (...steps) =>
      stored(await importInMemory(job(...steps), [emma], undefined, { protections }), '500');
    expect(await notesAfter(deleting('500'), createInstance())).toEqual([]);
    expect(await notesAfter(createInstance(), deleting('500'))).toEqual(['500 $aNote']);
  });

  test('between holdings and items, changes the repeats that the items are made from', async () => {
    const subfields = [{ subfield: 'b', subaction: 'INSERT', position: 'BEFORE_STRING', data: { text: 'x' } }];
    const prefix = modify([{ action: 'EDIT', field: { field: '945', indicator1: '*', indicator2: '*', subfields } }]);
    const profile = job(createInstance(), createHoldings(), prefix, createItem());
    const run = await importInMemory(profile, [book('Emma', '945 $hAnnex$b1', '945 $b2')]);
    expect(shelved(run)).toEqual(['Emma / Annex / x1', 'Emma / Main / x2']);
  });

  test('after a create, changes the stored MARC and its instance', async () => {
    const profile = job(createInstance(), createHoldings(), createItem(), deleting('945'), deleting('500'));
    const run = await importInMemory(profile, [emma]);
    expect(endings(run)).toEqual(['created']);
    expect(shelved(run)).toEqual(['Emma / Annex / 1']);
    expect([...stored(run, '945'), ...run.all('instances')[0].notes]).toEqual([]);
  });

  test.each([
    ['after an update, changes the stored MARC', action('UPDATE', 'INSTANCE'), []],
    ['after a mere match, leaves the stored MARC alone', createHoldings(), ['500 $aNote']],
  ])('%s', async (_, first, notes) => {
    expect(stored(await importInMemory(by035(first, deleting('500')), [emma, emma]), '500')).toEqual(notes);
  });
});
