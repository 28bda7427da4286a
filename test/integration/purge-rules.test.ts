import { BSON } from 'mongodb';
import { dryRun } from '../../activities/purge/dry-run';
import { bytesOf, COLLECTIONS, countDocuments, idOf, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { purge, purger } from '../support/purging';

const day = '2023-05-17';
const [BEFORE, WITHIN] = [new Date('2021-05-16'), new Date('2021-05-17')];
const [TERMINAL, DEPENDENT] = [
  'ods.purging.terminal-unit-of-works-only',
  'ods.purging.archived-dependent-journey-types',
];

async function unit(tm, fields) {
  await seed(tm.db, 1);
  await tm.parents.updateOne({}, { $set: fields });
}

test.each([
  [1, { startedAt: BEFORE, finishedAt: BEFORE }, false, [], true],
  [2, { startedAt: WITHIN, finishedAt: WITHIN }, false, [], false],
  [3, { startedAt: BEFORE, finishedAt: null }, false, [], true],
  [4, { startedAt: BEFORE, finishedAt: BEFORE }, true, [], true],
  [5, { startedAt: WITHIN, finishedAt: WITHIN }, true, [], false],
  [6, { startedAt: BEFORE, finishedAt: null }, true, [], false],
  [7, { startedAt: BEFORE, finishedAt: BEFORE, archivedAt: BEFORE, journeyType: 'PAYMENT' }, true, ['PAYMENT'], true],
  [8, { startedAt: BEFORE, finishedAt: BEFORE, archivedAt: null, journeyType: 'PAYMENT' }, true, ['PAYMENT'], false],
  [9, { startedAt: BEFORE, finishedAt: BEFORE, archivedAt: null, journeyType: 'RECALL' }, true, ['PAYMENT'], true],
])("row %i of the specification's examples", async (_, fields, terminalOnly, types, purged) => {
  const tm = new Deployment({ [TERMINAL]: terminalOnly, [DEPENDENT]: types });
  await unit(tm, fields);
  expect(await purge(tm, { day })).toMatchObject({
    executionDate: '2023-05-17T00:00:00.000Z',
    retentionPeriod: 'P2Y',
    retentionPeriodLowerBound: '2021-05-17T00:00:00.000Z',
    terminalUnitOfWorksOnly: terminalOnly,
    archivedDependentJourneyTypes: types,
    unitOfWorksToDelete: Number(purged),
    unitOfWorksDeleted: Number(purged),
    summariesToDelete: Number(purged),
    summariesDeleted: Number(purged),
    startedAt: expect.stringMatching(/^2023-05-17T/),
    finishedAt: expect.stringMatching(/^2023-05-17T/),
    duration: expect.stringMatching(/^PT[\d.]+S$/),
  });
  expect(await countDocuments(tm.db)).toBe(purged ? 0 : 12);
});

test('a unit that started long ago but finished within the retention stays', async () => {
  const tm = new Deployment();
  await unit(tm, { startedAt: BEFORE, finishedAt: WITHIN });
  expect(await purge(tm, { day })).toMatchObject({ unitOfWorksDeleted: 0 });
});

test('what cannot be judged is kept and reported, by a dry run and a purge alike', async () => {
  const tm = new Deployment({ [DEPENDENT]: ['PAYMENT'] });
  const old = { startedAt: BEFORE, finishedAt: BEFORE };
  await tm.parents.insertMany([
    { uowId: 'text', startedAt: BEFORE, finishedAt: '2021-05-16' },
    { uowId: 'number', startedAt: BEFORE, finishedAt: +BEFORE },
    { uowId: 'undated', startedAt: 'long ago' },
    { uowId: 'marked-in-text', ...old, journeyType: 'PAYMENT', archivedAt: 'yes' },
    { uowId: 'twins', ...old },
    { uowId: 'twins', startedAt: WITHIN },
    ...[undefined, null, ['goes'], /.*/, NaN].map((uowId) => ({ ...(uowId === undefined ? {} : { uowId }), ...old })),
    { uowId: 'goes', ...old },
  ]);
  await tm.db
    .collection('processes')
    .insertMany([{}, { uowId: null }, { uowId: 'twins' }, { uowId: ['goes', 'text'] }]);
  const survivors = await bytesOf(tm.db, { uowId: { $not: { $eq: 'goes' } } });
  const { job, purge: input, run } = await purger(tm, { day });
  const kept = { invalidFinishedAt: 2, invalidStartedAt: 1, notArchived: 1, duplicateId: 1, invalidId: 5 };

  expect(await dryRun(job, input)).toMatchObject({
    unitOfWorksToDelete: 1,
    unitOfWorksDeleted: 0,
    kept,
    examples: ['goes'],
  });
  expect((await tm.db.listCollections().toArray()).map(({ name }) => name).sort()).toEqual([
    'processes',
    'unitOfWorks',
  ]);
  expect(await tm.parents.indexes()).toHaveLength(1);

  const report = await run();
  expect(report).toMatchObject({ unitOfWorksToDelete: 1, unitOfWorksDeleted: 1, kept });
  expect(report.keptExamples.invalidFinishedAt.sort()).toEqual(['number', 'text']);
  expect(await bytesOf(tm.db, { uowId: { $not: { $eq: 'goes' } } })).toEqual(survivors);
  expect(await countDocuments(tm.db)).toBe(15);
});

test('a misspelt journey type is refused before anything is deleted', async () => {
  const tm = new Deployment({ [DEPENDENT]: ['PAYMNET'] });
  await unit(tm, { finishedAt: BEFORE, journeyType: 'PAYMENT' });
  await expect(purge(tm, { day })).rejects.toThrow('Did you mean "PAYMENT"?');
  expect(await countDocuments(tm.db)).toBe(12);
});

test('a collection that matches ids loosely is refused', async () => {
  const tm = new Deployment();
  await tm.db.createCollection('pds', { collation: { locale: 'en', strength: 1 } });
  await expect(purge(tm, { day })).rejects.toThrow('pds has a default collation');
});

test('children are deleted before their parents, in as many batches as the parallelism', async () => {
  const tm = new Deployment({ 'ods.purging.fetch-size': 40, 'ods.purging.parallelism': 8 });
  await seed(tm.db, 40, { finishedMs: (n) => +BEFORE + n });
  const { operationTime: startAtOperationTime } = await tm.db.command({ ping: 1 });
  await purge(tm, { day });
  const stream = tm.db.watch([{ $match: { operationType: 'delete' } }], { startAtOperationTime });
  const batches = new Map();
  for (let n = 0; n < 40 * 12; n++) {
    const { lsid, ns } = await stream.next();
    batches.set(`${lsid.id}`, [...(batches.get(`${lsid.id}`) ?? []), ns.coll]);
  }
  await stream.close();
  expect([...batches.values()].map((order) => [order.length, order.indexOf('unitOfWorks')])).toEqual(
    Array(8).fill([60, 55]),
  );
});

test('any parent and children can be named, with nested fields and any type of id', async () => {
  const parent = { collection: 'orders', id: '_id', 'finished-at': 'times.closed', 'started-at': 'times.opened' };
  const tm = new Deployment({ 'tidemark.model': { parent, children: [{ collection: 'lines', link: 'order.id' }] } });
  await seed(tm.db, 1, { finishedMs: () => +BEFORE });
  const inOrder = new Map([
    ['b', 1],
    ['2', 1],
    ['1', 1],
  ]);
  const ids = [1, '1', new BSON.ObjectId(), new BSON.UUID(), BEFORE, inOrder, BSON.Long.fromString('9007199254740993')];
  const stays = BSON.Long.fromString('9007199254740992');
  await tm.db
    .collection('orders')
    .insertMany([...ids.map((_id) => ({ _id, times: { closed: BEFORE } })), { _id: stays, times: { closed: WITHIN } }]);
  await tm.db.collection('lines').insertMany([...ids, stays].map((id) => ({ order: { id } })));
  expect(await purge(tm, { day, settings: { 'ods.purging.fetch-size': 2 } })).toMatchObject({ unitOfWorksDeleted: 7 });
  expect((await tm.db.collection('lines').find().toArray()).map(({ order }) => `${order.id}`)).toEqual([`${stays}`]);
  expect(await countDocuments(tm.db, { uowId: idOf(0) })).toBe(12);
});

test('with indexing off, missing indexes are reported and not created', async () => {
  const tm = new Deployment({ 'ods.persistence.indexing.enabled': false });
  await unit(tm, { finishedAt: BEFORE });
  const { open, finish } = await purger(tm, { day });
  expect((await open()).warnings).toContainEqual(
    expect.stringContaining('db.getCollection("pds").createIndex({"uowId":1})'),
  );
  expect(await finish()).toMatchObject({ unitOfWorksDeleted: 1 });
  for (const name of COLLECTIONS) expect(await tm.db.collection(name).indexes()).toHaveLength(1);
});

test.each([
  [{ children: [{ collection: 'payments', link: 'uowID' }] }, 'No document in payments has uowID. Did you mean uowId?'],
  [{ parent: { 'finished-at': 'finishedat' } }, 'has finishedat. Did you mean finishedAt?'],
  [
    { parent: { 'journey-type': 'kind' } },
    'has kind, so ods.purging.archived-dependent-journey-types would protect nothing',
  ],
])('the model %j does not fit the data, and is refused', async (model, message) => {
  const tm = new Deployment({ 'tidemark.model': model, [DEPENDENT]: ['BULK'] });
  await unit(tm, { startedAt: BEFORE, finishedAt: BEFORE });
  await expect(purge(tm, { day })).rejects.toThrow(message);
  expect(await countDocuments(tm.db)).toBe(12);
});

test('a link that no child has is reported', async () => {
  const tm = new Deployment({ 'tidemark.model.children': [{ collection: 'payments', link: 'orderId' }] });
  await unit(tm, { finishedAt: BEFORE });
  const { job, purge: input } = await purger(tm, { day });
  expect((await dryRun(job, input)).warnings).toEqual([expect.stringContaining('No document in payments has orderId')]);
});
