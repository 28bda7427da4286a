import { Holds } from '../../activities/purge/holds';
import { Reports } from '../../activities/purge/reports';
import { Screening } from '../../activities/purge/screening';
import { rawValue } from '../../domain/bson';
import { ODS_PARENT } from '../../domain/model';
import { countDocuments, DAY, HOUR, idOf, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { purge, purger } from '../support/purging';

const day = '2023-05-17';
const expired = { finishedMs: (n) => Date.parse('2020-01-01') + n };
const SLOW = { 'ods.purging.fetch-size': 4, 'ods.purging.frequency': '1h' };

afterEach(() => jest.restoreAllMocks());

/** Stops the next batch after it has been judged, inside its transaction, as SIGSTOP would. */
function stallNextBatch() {
  const { judge } = Screening.prototype;
  const gate = {};
  const woken = new Promise((wake) => (gate.wake = wake));
  gate.stalled = new Promise((stalled) => {
    jest.spyOn(Screening.prototype, 'judge').mockImplementationOnce(async function (...args) {
      const verdicts = await judge.apply(this, args);
      stalled();
      await woken;
      return verdicts;
    });
  });
  return gate;
}

test('a page is fetch-size units, and the next is due a frequency later', async () => {
  const tm = new Deployment(SLOW);
  await seed(tm.db, 10, expired);
  const { open, slice, clock } = await purger(tm, { day });
  await open();
  const first = await slice();
  expect(first).toMatchObject({ done: false, deleted: 4, toDelete: 10 });
  expect(Math.floor((first.resumeAtMs - Date.parse(day)) / HOUR)).toBe(1);
  expect(await slice()).toMatchObject({ deleted: 4 });
  clock.offsetMs += HOUR;
  expect(await slice()).toMatchObject({ deleted: 8 });
});

test('nothing is deleted outside the allowed hours', async () => {
  const tm = new Deployment({ 'tidemark.purge.hours': ['03:00-05:00'] });
  await seed(tm.db, 2, expired);
  const { open, slice, clock } = await purger(tm, { day });
  await open();
  expect(await slice()).toMatchObject({ done: false, deleted: 0 });
  clock.offsetMs += 3 * HOUR;
  expect(await slice()).toMatchObject({ done: true, deleted: 2 });
});

test('slow deletes earn MongoDB a rest', async () => {
  const tm = new Deployment({ 'ods.purging.fetch-size': 50, 'tidemark.purge.max-delete-latency': '1ms' });
  await seed(tm.db, 100, expired);
  const { open, slice } = await purger(tm, { day });
  await open();
  const { throttle } = await slice();
  expect(throttle.cause).toBe('max-delete-latency');
  expect(throttle.restMs).toBeGreaterThanOrEqual(20);
});

test('the next day takes over an unfinished one, and each unit is counted on one day', async () => {
  const tm = new Deployment();
  await seed(tm.db, 10, expired);
  const yesterday = await purger(tm, { day, settings: SLOW });
  await yesterday.open();
  await yesterday.slice();
  expect(await purge(tm, { day: '2023-05-18' })).toMatchObject({ unitOfWorksToDelete: 6, unitOfWorksDeleted: 6 });

  await seed(tm.db, 1, { ...expired, first: 10 });
  yesterday.clock.offsetMs += 2 * HOUR;
  await yesterday.slice();
  expect(await yesterday.close('HANDED_OVER')).toMatchObject({
    status: 'HANDED_OVER',
    unitOfWorksToDelete: 10,
    unitOfWorksDeleted: 4,
    finishedAt: null,
  });
  yesterday.clock.offsetMs += DAY;
  expect(await yesterday.open()).toBeNull();
  expect(await tm.parents.countDocuments()).toBe(1);
});

test('another run on the same day adds to the same report, and records a change of rules', async () => {
  const tm = new Deployment();
  await seed(tm.db, 3, expired);
  const first = await purge(tm, { day });
  expect(await purge(tm, { day })).toEqual(first);
  await seed(tm.db, 2, { first: 3, finishedMs: () => Date.parse('2022-01-01') });
  expect(await purge(tm, { day, settings: { 'ods.purging.retention-period': '1Y' } })).toMatchObject({
    startedAt: first.startedAt,
    retentionPeriod: 'P1Y',
    unitOfWorksToDelete: 5,
    unitOfWorksDeleted: 5,
    earlierRules: [{ retentionPeriod: 'P2Y', unitOfWorksDeleted: 3 }],
  });
  expect(await tm.db.collection('purgeReports').countDocuments()).toBe(1);
});

test('a crash between deleting and saving the report loses no count', async () => {
  const tm = new Deployment({ 'ods.purging.fetch-size': 4 });
  await seed(tm.db, 10, expired);
  const { open, slice, finish } = await purger(tm, { day });
  await open();
  jest.spyOn(Reports.prototype, 'save').mockRejectedValueOnce(new Error('killed'));
  await expect(slice()).rejects.toThrow('killed');
  expect(await tm.parents.countDocuments()).toBe(6);
  expect(await finish()).toMatchObject({ unitOfWorksToDelete: 10, unitOfWorksDeleted: 10 });
});

test('a stalled attempt that wakes beside its retry deletes and counts nothing', async () => {
  const tm = new Deployment({ 'ods.purging.parallelism': 1 });
  await seed(tm.db, 10, expired);
  const [stalling, retry] = [await purger(tm, { day }), await purger(tm, { day, settings: SLOW })];
  await stalling.open();
  const gate = stallNextBatch();
  const zombie = stalling.slice();
  await gate.stalled;
  await retry.slice();
  gate.wake();
  await expect(zombie).rejects.toThrow('Another attempt has taken over');
  expect(await retry.close('STOPPED')).toMatchObject({ unitOfWorksDeleted: 4 });
  expect(await countDocuments(tm.db)).toBe(6 * 12);
});

test.each([
  ['a hold by id', (tm) => place(tm, { unit: idOf(1), ids: [rawValue(idOf(1))] }), { held: 1 }],
  ['a hold by filter', (tm) => place(tm, { filter: `{"uowId":"${idOf(1)}"}` }), { held: 1 }],
  ['a later finishedAt', (tm) => tm.parents.updateOne({ uowId: idOf(1) }, { $set: { finishedAt: new Date() } }), {}],
])('%s saves a unit whose batch has been judged already', async (_, save, kept) => {
  const tm = new Deployment({ 'ods.purging.parallelism': 1 });
  await seed(tm.db, 3, expired);
  const gate = stallNextBatch();
  const running = purge(tm, { day });
  await gate.stalled;
  await save(tm);
  gate.wake();
  const report = await running;
  expect([report.unitOfWorksDeleted, report.kept]).toEqual([2, kept]);
  expect([await countDocuments(tm.db), await countDocuments(tm.db, { uowId: idOf(1) })]).toEqual([12, 12]);
});

function place(tm, target) {
  return new Holds(tm.db, ODS_PARENT).place([target], {
    reason: 'test',
    author: 'test',
    createdAt: new Date(),
    until: null,
  });
}

test('a unit that another transaction is writing is left whole, and the rest of its batch goes', async () => {
  const tm = new Deployment({ 'ods.purging.parallelism': 1 });
  await seed(tm.db, 4, expired);
  const { open, finish } = await purger(tm, { day });
  await open();
  const session = tm.client.startSession();
  session.startTransaction();
  await tm.db.collection('pds').updateMany({ uowId: idOf(2) }, { $set: { touched: true } }, { session });
  expect(await finish()).toMatchObject({ unitOfWorksDeleted: 3, kept: { busy: 1 } });
  await session.endSession();
  expect(await countDocuments(tm.db, { uowId: idOf(2) })).toBe(12);
});
