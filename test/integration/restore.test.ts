import { renameSync } from 'node:fs';
import { bytesOf, countDocuments, DAY, idOf, OLD, OLD_DAY, seed } from '../support/data';
import { Deployment, mongoUrl } from '../support/deployment';
import { purge } from '../support/purging';

const PROVABLE = {
  'ods.purging.retention-period': '2D',
  'tidemark.purge.verify': true,
  'tidemark.archive.everything': true,
};

async function archivedAndPurged(tm) {
  await tm.run(`archive run --from ${OLD_DAY}`);
  await purge(tm);
  expect(await countDocuments(tm.db)).toBe(0);
}

test('a restore is repeatable, overwrites nothing, and protects its units for the stated time', async () => {
  const tm = new Deployment({ ...PROVABLE, 'tidemark.archive.everything': false, 'tidemark.restore.protection': '7D' });
  await seed(tm.db, 4, { finishedMs: (n) => OLD + n * 1000 });
  await tm.run(`archive run --from ${OLD_DAY}`);
  await purge(tm);
  const range = `restore --from ${OLD_DAY} --to ${OLD_DAY}T00:00:02Z`;
  expect(await tm.run(range)).toMatchObject({ restored: 2, documents: 2 * 11 });

  await tm.db.collection('summaries').updateOne({ uowId: idOf(0) }, { $set: { status: 'NEWER' } });
  await tm.parents.insertOne({ uowId: idOf(3), reused: true, finishedAt: new Date() });
  const before = await bytesOf(tm.db);
  expect(await tm.run(range)).toMatchObject({ restored: 0, alreadyPresent: 2, keptNewer: 1 });
  expect((await tm.run(`restore ${idOf(3)}`, {}, 1)).failures[0].problem).toContain('Another unit has this id');
  expect((await tm.run(`restore ${idOf(2)} nobody`, {}, 2)).error.message).toContain('has no nobody');
  expect(await bytesOf(tm.db)).toEqual(before);

  const inDays = (days) => ({ day: new Date(Date.now() + days * DAY).toISOString().slice(0, 10) });
  expect((await purge(tm, inDays(7))).kept).toMatchObject({ held: 2 });
  expect(await purge(tm, inDays(8))).toMatchObject({ unitOfWorksDeleted: 1, kept: { changed: 1 } });
});

test('with the database lost, the segments alone bring everything back', async () => {
  const tm = new Deployment(PROVABLE);
  await seed(tm.db, 20);
  await tm.run(`archive run --from ${OLD_DAY}`);
  const before = await bytesOf(tm.db);
  await tm.db.dropDatabase();
  tm.env.TIDEMARK_MONGO_URL = mongoUrl(`${tm.name}-new`);
  await tm.run('restore --from 1970-01-01');
  expect(await bytesOf(tm.client.db(`${tm.name}-new`))).toEqual(before);
});

test('when an id has come back after a purge, the earlier unit is pointed out and can be restored', async () => {
  const tm = new Deployment(PROVABLE);
  await seed(tm.db, 1);
  await archivedAndPurged(tm);
  await tm.parents.insertOne({ uowId: idOf(0), finishedAt: new Date(OLD + DAY) });
  await archivedAndPurged(tm);
  const { restored, older } = await tm.run(`restore --from ${OLD_DAY} --to ${OLD_DAY}T12:00`);
  expect([restored, older.map(({ id }) => id)]).toEqual([0, [idOf(0)]]);
  expect(await tm.run(`restore ${idOf(0)} --as-of ${older[0].archivedAt}`)).toMatchObject({ documents: 12 });
});

test("a unit whose _id is another unit's in the target is left out whole", async () => {
  const tm = new Deployment(PROVABLE);
  await seed(tm.db, 2);
  const [parent, child] = [
    await tm.parents.findOne({ uowId: idOf(0) }),
    await tm.db.collection('pds').findOne({ uowId: idOf(1) }),
  ];
  await archivedAndPurged(tm);
  await tm.parents.insertOne({ _id: parent._id, uowId: 'other' });
  await tm.db.collection('pds').insertOne({ _id: child._id, uowId: 'other' });
  expect(await tm.run(`restore --from ${OLD_DAY}`, {}, 1)).toMatchObject({ restored: 0, failed: 2 });
  expect(await countDocuments(tm.db)).toBe(2);
});

test("databases that share a vault do not get one another's units", async () => {
  const tm = new Deployment(PROVABLE);
  const other = new Deployment({ ...PROVABLE, 'tidemark.vault.location': tm.vault });
  await seed(tm.db, 1);
  await seed(other.db, 2);
  await Promise.all([tm, other].map(archivedAndPurged));
  expect(await tm.run(`restore --from ${OLD_DAY}`)).toMatchObject({ restored: 1 });
  tm.env.TIDEMARK_MONGO_URL = mongoUrl(`${tm.name}-new`);
  expect((await tm.run(`restore --from ${OLD_DAY}`, {}, 2)).error.message).toContain('--source');
  expect(await tm.run(`restore --from ${OLD_DAY} --source ${other.name}`)).toMatchObject({ restored: 2 });
});

test('a repair while the vault is out of reach loses nothing', async () => {
  const tm = new Deployment({ 'ods.purging.retention-period': '2D' });
  await seed(tm.db, 1);
  await tm.run(`archive run --from ${OLD_DAY}`);
  renameSync(tm.vault, `${tm.vault}-unmounted`);
  await tm.run('vault verify --repair', {}, 1);
  renameSync(`${tm.vault}-unmounted`, tm.vault);
  await purge(tm);
  expect(await tm.run('vault verify')).toMatchObject({ ok: true, bundles: 1 });
  expect(await tm.run(`restore ${idOf(0)}`)).toMatchObject({ restored: 1 });
});
