import { Holds } from '../../activities/purge/holds';
import { expirySlice } from '../../activities/purge/ttl/stamping';
import { activateExpiry, beginExpiry } from '../../activities/purge/ttl/tasks';
import { rawValue } from '../../domain/bson';
import { ODS_PARENT } from '../../domain/model';
import { expirySettings } from '../../platform/purge/index';
import { COLLECTIONS, countDocuments, DAY, HOUR, idOf, OLD, OLD_DAY, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { until } from '../support/until';

const TTL = { 'ods.purging.mode': 'TTL', 'ods.purging.retention-period': '20D' };
const [APPLY, SYNC] = ['apply-retention-period', 'sync-unit-of-works-expiry-date'];
const NEVER = 2 ** 31 - 1;

afterEach(() => jest.restoreAllMocks());

async function runTask(tm, task, settings = {}, daysAhead = 0) {
  const job = await tm.job(settings, { now: () => Date.now() + daysAhead * DAY });
  const work = { settings: expirySettings(job.connections.config, tm.name), task };
  let progress = await beginExpiry(job, work);
  while (!progress.done) progress = await expirySlice(job, { ...work, progress });
  await activateExpiry(job, work);
  return progress.changed;
}

/** The one value that a field has in all the documents of a unit. */
async function shared(tm, number, field = 'expiresAt') {
  const documents = await Promise.all(
    COLLECTIONS.map((name) =>
      tm.db
        .collection(name)
        .find({ uowId: idOf(number) })
        .toArray(),
    ),
  );
  const values = documents.flat().map((document) => document[field] ?? null);
  expect(values).toEqual(values.map(() => values[0]));
  return values[0];
}

async function ttlIndexes(tm) {
  const indexes = await Promise.all(COLLECTIONS.map((name) => tm.db.collection(name).indexes()));
  return indexes
    .flat()
    .flatMap(({ key, expireAfterSeconds }) => (expireAfterSeconds === undefined ? [] : [[key, expireAfterSeconds]]));
}

test('MongoDB deletes what has expired, spares what is held, and keeps what is restored', async () => {
  const tm = new Deployment({ ...TTL, 'ods.purging.enabled': true, 'tidemark.archive.everything': true });
  await tm.db.admin().command({ setParameter: 1, ttlMonitorSleepSecs: 1 });
  await tm.worker({}, 'archive,purge');
  await seed(tm.db, 3);
  await seed(tm.db, 1, { first: 3, finishedMs: () => Date.now() - 2 * DAY });
  const applied = await tm.run('schedule apply');
  expect(applied.schedules.map(({ id }) => id.split('/').at(-1))).toEqual([
    SYNC,
    'postpone-expiry-of-unfinished-unit-of-works',
    'create-report-of-expiring-unit-of-works',
  ]);
  expect(await ttlIndexes(tm)).toEqual(COLLECTIONS.map(() => [{ expiresAt: 1 }, 0]));
  expect(await shared(tm, 0)).toEqual(new Date(OLD + 20 * DAY));
  await tm.run(`archive run --from ${OLD_DAY}`);

  await tm.run(['hold', 'add', idOf(1), '--reason', 'r'], { 'ods.purging.mode': 'STANDARD' });
  expect(await shared(tm, 1)).toMatch(/^held since/);
  const shorter = { 'ods.purging.retention-period': '3D' };
  await tm.run('schedule apply', shorter);
  await until(async () => (await countDocuments(tm.db)) === 24);
  expect(await tm.parents.distinct('uowId')).toEqual([1, 3].map(idOf));
  await tm.run('schedule trigger purge/ttl/create-report-of-expiring-unit-of-works', shorter);
  expect(await tm.run('purge report', shorter)).toMatchObject({ unitOfWorksExpiring: 1 });

  await tm.run(`restore ${idOf(0)}`);
  await tm.run(`hold release ${idOf(1)}`);
  await tm.run('purge run', shorter);
  await until(async () => (await countDocuments(tm.db, { uowId: idOf(1) })) === 0);
  expect([await countDocuments(tm.db, { uowId: idOf(0) }), await shared(tm, 0)]).toEqual([
    12,
    expect.stringMatching(/^held/),
  ]);

  const standard = { 'ods.purging.mode': 'STANDARD', 'ods.purging.enabled': false };
  expect((await tm.run('purge run', standard, 2)).error.message).toContain('TTL indexes are still deleting');
  expect(await tm.run('schedule apply', standard)).toMatchObject({ ttl: 'removed' });
  expect([await ttlIndexes(tm), await tm.run('schedule list')]).toEqual([[], []]);
});

test('a longer period suspends the indexes until every date has moved', async () => {
  const tm = new Deployment(TTL);
  await seed(tm.db, 2);
  await runTask(tm, APPLY);
  const longer = { 'ods.purging.retention-period': '40D' };
  const job = await tm.job(longer);
  await beginExpiry(job, { settings: expirySettings(job.connections.config, tm.name), task: APPLY });
  expect(await ttlIndexes(tm)).toEqual(COLLECTIONS.map(() => [{ expiresAt: 1 }, NEVER]));
  await runTask(tm, SYNC);
  expect((await ttlIndexes(tm))[0][1]).toBe(NEVER);
  expect(await runTask(tm, APPLY, longer)).toBe(2);
  expect([await shared(tm, 1), (await ttlIndexes(tm))[0][1]]).toEqual([new Date(OLD + 1 + 40 * DAY), 0]);
});

test('the sync job dates new units and late children, and none that the rules protect', async () => {
  const tm = new Deployment({ ...TTL, 'ods.purging.archived-dependent-journey-types': ['RECALL'] });
  await seed(tm.db, 2);
  await runTask(tm, APPLY);
  await seed(tm.db, 2, { first: 2 });
  await tm.parents.updateOne({ uowId: idOf(3) }, { $set: { finishedAt: 'yesterday' } });
  await tm.db.collection('pds').insertOne({ uowId: idOf(1) });
  expect(await runTask(tm, SYNC, {}, 15)).toBe(1);
  const dates = [null, new Date(OLD + 1 + 20 * DAY), new Date(OLD + 2 + 20 * DAY), null];
  for (const [number, date] of dates.entries()) expect(await shared(tm, number)).toEqual(date);
});

test.each([
  ['unfinished', { $unset: { finishedAt: 1 }, $set: { startedAt: new Date(OLD) } }],
  ['unarchived', { $unset: { archivedAt: 1 } }],
])('an %s unit that is due within ten days gets thirty more', async (kind, change) => {
  const task = `postpone-expiry-of-${kind}-unit-of-works`;
  const tm = new Deployment({ ...TTL, [`ods.purging.ttl-jobs.${task}.enabled`]: true });
  await seed(tm.db, 2, { finishedMs: () => OLD });
  await tm.parents.updateMany({}, { $set: { archivedAt: new Date() } });
  await tm.parents.updateOne({ uowId: idOf(0) }, change);
  await runTask(tm, APPLY);
  expect([await runTask(tm, task), await runTask(tm, task, {}, 6), await runTask(tm, task, {}, 6)]).toEqual([0, 1, 0]);
  expect([await shared(tm, 0), await shared(tm, 1)]).toEqual([new Date(OLD + 50 * DAY), new Date(OLD + 20 * DAY)]);
});

test('a job that looked before a hold was placed cannot undo it', async () => {
  const tm = new Deployment(TTL);
  await seed(tm.db, 1);
  const { heldAmong } = Holds.prototype;
  jest.spyOn(Holds.prototype, 'heldAmong').mockImplementationOnce(async function (...args) {
    const held = await heldAmong.apply(this, args);
    const terms = { reason: 'r', author: 'a', createdAt: new Date(), until: null };
    await new Holds(tm.db, ODS_PARENT).place([{ unit: idOf(0), ids: [rawValue(idOf(0))] }], terms);
    return held;
  });
  await runTask(tm, APPLY);
  expect(await shared(tm, 0)).toMatch(/^held since/);
});

test("an application's own expiresAt is not taken over", async () => {
  const tm = new Deployment(TTL);
  await seed(tm.db, 1);
  await tm.db.collection('payments').updateMany({}, { $set: { expiresAt: new Date(OLD + 999 * DAY) } });
  await expect(runTask(tm, APPLY)).rejects.toThrow('Documents in payments have an expiresAt');
  expect(await ttlIndexes(tm)).toEqual([]);
  expect(await runTask(tm, APPLY, { 'tidemark.purge.ttl-overwrite-expires-at': true })).toBe(1);
});

// MongoDB stores the `_ts` index and the `ttl` field without acting on them, so this shows only what is sent.
test('for Cosmos DB, each collection gets a _ts index and each document a whole-number ttl', async () => {
  const tm = new Deployment({
    ...TTL,
    'tidemark.purge.ttl-database': 'cosmos',
    'ods.purging.terminal-unit-of-works-only': true,
  });
  await seed(tm.db, 2);
  await tm.parents.updateOne({ uowId: idOf(1) }, { $unset: { finishedAt: 1 } });
  await runTask(tm, APPLY);
  expect(await ttlIndexes(tm)).toEqual(COLLECTIONS.map(() => [{ _ts: 1 }, 20 * 86_400]));
  expect(await countDocuments(tm.db, { ttl: { $type: 'int' } })).toBe(24);
  const { ttl } = await tm.parents.findOne({ uowId: idOf(0) });
  expect(Math.abs(Date.now() + ttl * 1000 - (OLD + 20 * DAY))).toBeLessThan(HOUR);
  expect(await shared(tm, 1, 'ttl')).toBe(NEVER);

  await runTask(tm, APPLY, { 'ods.purging.retention-period': '1Y' });
  expect((await ttlIndexes(tm))[0]).toEqual([{ _ts: 1 }, 366 * 86_400]);
  await tm.run(['hold', 'add', idOf(0), '--reason', 'r']);
  expect(await shared(tm, 0, 'ttl')).toBe(NEVER);
});
