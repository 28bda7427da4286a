import { hash } from 'node:crypto';
import { BSON } from 'mongodb';
import { Screening } from '../../activities/purge/screening';
import { bytesOf, countDocuments, DAY, idOf, OLD, OLD_DAY, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { purge } from '../support/purging';

const PROVABLE = {
  'ods.purging.retention-period': '2D',
  'tidemark.purge.verify': true,
  'tidemark.archive.everything': true,
};

afterEach(() => jest.restoreAllMocks());

test('only what the vault holds as it is now goes; the rest is archived again, and goes then', async () => {
  const tm = new Deployment(PROVABLE);
  await tm.worker({}, 'archive,purge');
  await seed(tm.db, 6);
  await tm.run(`archive run --from ${OLD_DAY}`);
  const halfPurged = await bytesOf(tm.db, { uowId: idOf(4) });
  await tm.parents.updateOne({ uowId: idOf(1) }, { $set: { status: 'REVERSED' } });
  await tm.db.collection('pds').updateOne({ uowId: idOf(2), sequence: 1 }, { $set: { sequence: new BSON.Double(1) } });
  await tm.db.collection('payments').insertOne({ uowId: idOf(3), late: true });
  await tm.db.collection('processes').deleteMany({ uowId: idOf(4) });
  await seed(tm.db, 2, { first: 6 });
  await tm.parents.updateOne({ uowId: idOf(6) }, { $set: { archivedAt: new Date() } });

  const kept = { changed: 3, notInVault: 1, notArchived: 1 };
  const untouched = await bytesOf(tm.db);
  expect(await tm.run('purge run --dry-run')).toMatchObject({ unitOfWorksToDelete: 3, kept });
  expect(await bytesOf(tm.db)).toEqual(untouched);
  expect(await tm.run('purge run')).toMatchObject({ unitOfWorksToDelete: 3, unitOfWorksDeleted: 3, kept });

  expect(await tm.run('archive run')).toMatchObject({ archived: 5 });
  const newest = await bytesOf(tm.db);
  const again = await tm.run('purge run');
  expect([again.unitOfWorksDeleted, again.kept, await countDocuments(tm.db)]).toEqual([8, {}, 0]);
  await tm.run(['restore', ...[1, 2, 3, 6, 7].map(idOf)]);
  expect(await bytesOf(tm.db)).toEqual(newest);
  await tm.run(['restore', idOf(4)]);
  expect(await bytesOf(tm.db, { uowId: idOf(4) })).toEqual(halfPurged);

  const [{ archivedAt }] = (await tm.run(`vault list ${idOf(1)}`)).bundles.toSorted((a, b) =>
    a.archivedAt.localeCompare(b.archivedAt),
  );
  expect((await tm.run(`vault show ${idOf(1)} --as-of ${archivedAt}`)).unitOfWork.status).toBe('COMPLETED');
});

test('a document that changes or arrives after its unit was checked is not deleted', async () => {
  const tm = new Deployment({ ...PROVABLE, 'ods.purging.parallelism': 1 });
  await seed(tm.db, 2);
  await tm.run(`archive run --from ${OLD_DAY}`);
  const { judge } = Screening.prototype;
  jest.spyOn(Screening.prototype, 'judge').mockImplementationOnce(async function (...args) {
    const verdicts = await judge.apply(this, args);
    await tm.db.collection('pds').updateOne({ uowId: idOf(0) }, { $set: { corrected: true } });
    await tm.db.collection('pds').insertOne({ uowId: idOf(1) });
    return verdicts;
  });
  expect(await purge(tm)).toMatchObject({ unitOfWorksDeleted: 0, kept: { changed: 2 } });
  expect(await countDocuments(tm.db)).toBe(25);
});

test.each([1, 2])('awkward documents and ids come back byte for byte from schema V%i', async (version) => {
  const tm = new Deployment({ ...PROVABLE, 'ipf.archiver.bundle.schema-version': version });
  const awkward = [
    ['b', new BSON.Double(1)],
    ['2', -0],
    ['1', NaN],
    ['long', BSON.Long.fromString('9007199254740993')],
    ['amount', BSON.Decimal128.fromString('10.10')],
    ['text', 'a\n"\0\u2028😀'],
  ];
  const ids = [
    1,
    '1',
    new BSON.ObjectId(),
    new BSON.UUID(),
    new Map(
      awkward.slice(0, 1).concat([
        ['2', 1],
        ['1', 1],
      ]),
    ),
  ];
  await tm.parents.insertMany(ids.map((uowId) => ({ uowId, archivedAt: null, finishedAt: new Date(OLD) })));
  for (const uowId of ids) {
    const document = (...more) => new Map([['_id', new BSON.ObjectId()], ['uowId', uowId], ...more]);
    await tm.db.collection('pds').insertMany([document(...awkward), document(['looksTyped', { $numberLong: '5' }])], {
      forceServerObjectId: true,
    });
    await tm.db.collection('customObjects').insertMany([
      { uowId, key: 'k', value: 'v', after: 1 },
      { uowId, objectType: 'KEY_VALUE', object: { name: 'k', content: 'v' }, after: 1 },
    ]);
  }
  await tm.run(`archive run --from ${OLD_DAY}`);
  const before = await bytesOf(tm.db);
  expect(await purge(tm)).toMatchObject({ unitOfWorksDeleted: 5 });
  expect(await tm.run('restore 1')).toMatchObject({ restored: 2 });
  expect(await tm.run(`restore --from ${OLD_DAY}`)).toMatchObject({ restored: 3, alreadyPresent: 2 });
  expect(await bytesOf(tm.db)).toEqual(before);
});

test('a unit that something else had archived, before the first window, is archived again', async () => {
  const tm = new Deployment(PROVABLE);
  await seed(tm.db, 1, { finishedMs: () => OLD - 100 * DAY });
  await tm.parents.updateMany({}, { $set: { archivedAt: new Date(OLD) } });
  expect((await purge(tm)).kept).toEqual({ notInVault: 1 });
  expect(await tm.run(`archive run --from ${OLD_DAY}`)).toMatchObject({ archived: 1 });
  expect(await purge(tm)).toMatchObject({ unitOfWorksDeleted: 1 });
});

test('a unit too large for one reply is verified, purged and restored with the rest of its batch', async () => {
  const tm = new Deployment({ ...PROVABLE, 'ods.purging.parallelism': 1 });
  await seed(tm.db, 4);
  const largest = { uowId: idOf(2), text: 'x'.repeat(2 ** 24 - 100) };
  for (const document of [{ ...largest }, { ...largest }]) await tm.db.collection('pds').insertOne(document);
  await tm.run(`archive run --from ${OLD_DAY}`);
  const digest = async () => hash('sha256', JSON.stringify(await bytesOf(tm.db)));
  const before = await digest();
  expect(await purge(tm)).toMatchObject({ unitOfWorksDeleted: 4 });
  expect(await tm.run(`restore --from ${OLD_DAY}`)).toMatchObject({ documents: 50 });
  expect(await digest()).toBe(before);
});
