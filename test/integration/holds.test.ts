import { BSON } from 'mongodb';
import { idOf, OLD, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { purge } from '../support/purging';

const RECALLS = '{"journeyType":"RECALL"}';

test('holds by id and by filter keep units until they are released, and stay on record', async () => {
  const tm = new Deployment({ 'ods.purging.retention-period': '2D' });
  await seed(tm.db, 10);
  const objectId = new BSON.ObjectId();
  await tm.parents.insertMany([42, objectId].map((uowId) => ({ uowId, finishedAt: new Date(OLD) })));
  const byId = await tm.run([
    'hold',
    'add',
    idOf(1),
    '42',
    `${objectId}`,
    'later',
    '--reason',
    'Case 7',
    '--author',
    'legal',
  ]);
  expect(byId).toMatchObject({ units: 3, notFound: ['later'] });
  const byFilter = await tm.run(['hold', 'add', '--filter', RECALLS, '--reason', 'Audit'], {
    'tidemark.name': 'another',
  });
  expect(byFilter.units).toBe(1);
  await seed(tm.db, 1, { first: 10 });
  await tm.parents.insertOne({ uowId: 'later', finishedAt: new Date(OLD) });
  expect(await purge(tm)).toMatchObject({ unitOfWorksToDelete: 8, unitOfWorksDeleted: 8, kept: { held: 6 } });

  expect((await tm.run(`hold release 42 ${idOf(5)}`, {}, 2)).error.message).toContain('none was released');
  expect(await tm.run(['hold', 'release', '42', byId.holds[0].holdId, '--author', 'court'])).toEqual({ released: 2 });
  expect(await tm.run(['hold', 'release', '--filter', RECALLS])).toEqual({ released: 1 });
  expect(await purge(tm)).toMatchObject({ unitOfWorksDeleted: 12, kept: { held: 2 } });
  expect((await tm.run('hold list')).map(({ unit }) => unit)).toEqual([`${objectId}`, 'later']);
  expect((await tm.run('hold list --all'))[0]).toMatchObject({
    reason: 'Case 7',
    author: 'legal',
    released: { by: 'court' },
  });
});

test.each([
  [['--filter', '{journeyType: RECALL}'], 'must be a query in JSON'],
  [['--filter', '{"a":{"$gte_":1}}'], 'MongoDB refuses the filter'],
  [['--filter', '{"$where":"true"}'], 'cannot run code'],
  [['x', '--filter', '{}'], 'either unit ids or --filter'],
  [['x', '--set', 'tidemark.model.parent.collection=oders'], 'has no oders'],
])('hold add %j is refused, and leaves no hold', async (args, message) => {
  const tm = new Deployment();
  await seed(tm.db, 1);
  expect((await tm.run(['hold', 'add', ...args, '--reason', 'r'], {}, 2)).error.message).toContain(message);
  expect(await tm.db.collection('legalHolds').countDocuments()).toBe(0);
});

test('releasing a unit does not lift the holds of two different cases at once', async () => {
  const tm = new Deployment();
  await seed(tm.db, 1);
  for (const reason of ['lawsuit', 'audit']) await tm.run(['hold', 'add', idOf(0), '--reason', reason]);
  expect((await tm.run(`hold release ${idOf(0)}`, {}, 2)).error.message).toMatch(/several holds[^]*lawsuit[^]*audit/);
  expect(await tm.run(`hold release ${idOf(0)} --all`)).toEqual({ released: 2 });
});

test('a filter that comes to fail on the data stops the purge, and is named', async () => {
  const tm = new Deployment({ 'ods.purging.retention-period': '2D' });
  await seed(tm.db, 1);
  const added = await tm.command([
    'hold',
    'add',
    '--filter',
    '{"$expr":{"$gt":[{"$toInt":"$ref"},5]}}',
    '--reason',
    'r',
  ]);
  expect(added.stdout).toContain('matches nothing now');
  await tm.parents.updateMany({}, { $set: { ref: 'text' } });
  await expect(purge(tm)).rejects.toThrow(/The filter of hold-\w+ fails on the data/);
  expect(await tm.parents.countDocuments()).toBe(1);
});
