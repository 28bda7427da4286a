import { asWriter } from '../../activities/import/processing/writers';
import { recordIdOf } from '../../domain/import/job';
import { sum } from '../../domain/lists';
import { books, Importer, OVERLAY_OR_CREATE } from '../support/importing';
import { produce, readJson, readTopic } from '../support/topics';
import { until } from '../support/until';

const NO_INVENTORY = { 'tidemark.import.processors': ['LOGS'] };
const detach = { flags: ['--detach'] };
const passes = (tm, id, count) => until(async () => (await tm.stored(id)).totals.created > count);
const caughtUp = async (tm, group, channel) => {
  const kafka = await (await tm.job()).connections.kafka();
  await until(async () => (await kafka.lag(tm.topic(channel), `${tm.name}.tidemark-import-${group}`)) === 0);
};

test('a job without its processor stalls, and recovers when the processor comes', async () => {
  const tm = new Importer({ 'tidemark.import.stall-after': '1s', 'tidemark.import.chunk-size': 2 });
  await tm.worker(NO_INVENTORY);
  const { jobExecutionId: id, workflowId } = await tm.import(books(20), detach);
  await tm.reaches(id, 'STALLED');
  expect(await tm.run(['status', workflowId])).toMatchObject({
    state: 'STALLED',
    text: expect.stringMatching(/20 wait/),
  });
  await tm.worker();
  expect(await tm.run(['import', 'wait', id])).toMatchObject({ status: 'COMMITTED', total: 20, created: 20 });
  expect(await tm.count('instances')).toBe(20);
  const statuses = (await readJson(tm.topic('JOB'))).map(({ payload }) => payload.status);
  expect(statuses.slice(statuses.lastIndexOf('STALLED'), -2)).toEqual([
    'STALLED',
    'PROCESSING_IN_PROGRESS',
    'PROCESSING_FINISHED',
  ]);
});

test('a stalled job sends only its unfinished records again, and stays stalled meanwhile', async () => {
  const tm = new Importer({ 'tidemark.import.stall-after': '1s' });
  await tm.worker({ 'tidemark.import.processors': ['INVENTORY'] });
  const { jobExecutionId: id } = await tm.import([...books(3), Buffer.from('00099nam cut off')], detach);
  await until(async () => (await tm.stored(id)).heard >= 3);
  await caughtUp(tm, 'INVENTORY', 'INVENTORY');
  await caughtUp(tm, 'tracker', 'COMPLETED');
  await tm.reaches(id, 'STALLED');
  const kafka = await (await tm.job()).connections.kafka();
  const count = async (channel) => sum(Object.values(await kafka.endOffsets(tm.topic(channel))));
  const [readable, unreadable] = [await count('INVENTORY'), await count('LOGS')];
  await until(async () => (await count('LOGS')) > unreadable);
  expect([await count('INVENTORY'), (await tm.stored(id)).status]).toEqual([readable, 'STALLED']);
});

test('a processor that first meets a job after its cancellation asks for the status, and skips its events', async () => {
  const tm = new Importer();
  const first = await tm.worker(NO_INVENTORY);
  const { jobExecutionId: id, workflowId } = await tm.import(books(10), detach);
  await tm.reaches(id, 'PROCESSING_IN_PROGRESS');
  await until(async () => (await readTopic(tm.topic('INVENTORY'))).length === 10);
  first.child.kill();
  await first.ended;
  await tm.run(['cancel', workflowId]);
  expect((await readJson(tm.topic('JOB'))).at(-1).payload).toMatchObject({
    id,
    status: 'CANCELLED',
    uiStatus: 'CANCELLED',
  });

  const late = await tm.worker();
  await until(() => late.stderr.includes('Skipped the events of a cancelled job'));
  expect(await tm.run(['import', 'wait', id], {}, 1)).toMatchObject({
    status: 'CANCELLED',
    total: 10,
    created: 0,
    discarded: 10,
    skipped: 10,
  });
  expect(await tm.count('instances')).toBe(0);
});

test('a job cancelled midway keeps exactly what it counted', async () => {
  const tm = new Importer({ 'tidemark.import.chunk-size': 5 });
  await tm.worker();
  const temporal = await (await tm.job()).connections.temporal();
  const { jobExecutionId: id, workflowId } = await tm.import(books(5000), detach);
  await passes(tm, id, 0);
  await temporal.workflow.getHandle(workflowId).cancel();
  const report = await tm.run(['import', 'wait', id], {}, 1);
  await caughtUp(tm, 'INVENTORY', 'INVENTORY');
  expect(report).toMatchObject({ status: 'CANCELLED', total: 5000, discarded: 5000 - report.created, pending: 0 });
  expect(report.discarded).toBeGreaterThan(0);
  expect([await tm.count('instances'), await tm.count('marc')]).toEqual([report.created, report.created]);
});

test('killed workers and repeated events change no total, and create nothing twice', async () => {
  const tm = new Importer({ 'tidemark.import.chunk-size': 10 });
  let worker = await tm.worker();
  const records = [...books(700), ...books(300)];
  const { jobExecutionId: id } = await tm.import(records, { ...detach, profile: OVERLAY_OR_CREATE });
  const repeatAll = async () => {
    const sent = await readTopic(tm.topic('INVENTORY'));
    await produce(
      tm.topic('INVENTORY'),
      sent.slice(-400).map(({ key, value, headers }) => ({ key, value, headers })),
    );
  };
  for (const count of [0, 150]) {
    await passes(tm, id, count);
    worker.child.kill('SIGKILL');
    expect((await tm.stored(id)).open).toBe(true);
    [worker] = await Promise.all([tm.worker(), repeatAll()]);
  }
  const expected = { status: 'COMMITTED', total: 1000, created: 700, updated: 300, discarded: 0, errors: 0 };
  expect(await tm.run(['import', 'wait', id])).toMatchObject(expected);
  await repeatAll();
  await caughtUp(tm, 'INVENTORY', 'INVENTORY');
  expect(await tm.run(['import', 'wait', id])).toMatchObject(expected);
  const versions = (await tm.exported('instances')).map(({ _version }) => _version);
  expect(versions).toEqual(books(700).map((_, i) => (i < 300 ? 2 : 1)));
  expect(await tm.count('marc')).toBe(700);
  expect(await tm.db.collection('importJournal').distinct('_id')).toEqual(records.map((_, i) => recordIdOf(id, i)));
});

test('a writer ends the open transaction of the one before it', async () => {
  const { db } = new Importer();
  const counters = db.collection('counters');
  await counters.insertOne({ _id: 1, count: 0 });
  await asWriter(db, 'job', async (stalled) => {
    stalled.startTransaction();
    await counters.updateOne({ _id: 1 }, { $inc: { count: 100 } }, { session: stalled });
    await asWriter(db, 'job', async (session) => {
      session.startTransaction();
      await counters.updateOne({ _id: 1 }, { $inc: { count: 1 } }, { session });
      await session.commitTransaction();
    });
    await expect(stalled.commitTransaction()).rejects.toMatchObject({ codeName: 'NoSuchTransaction' });
  });
  expect([await counters.findOne(), await db.collection('importWriters').countDocuments()]).toEqual([
    { _id: 1, count: 1 },
    0,
  ]);
});

test('two jobs that update the same instances lose no update', async () => {
  const tm = new Importer({ 'tidemark.import.chunk-size': 5, 'tidemark.import.partitions': 16 });
  await Promise.all([tm.worker(), tm.worker()]);
  await tm.import(books(5));
  const file = tm.file('again.mrc', Array.from({ length: 30 }, () => books(5)).flat());
  const again = ['import', 'run', file, '--profile', tm.file('overlay.json', OVERLAY_OR_CREATE)];
  for (const report of await Promise.all([1, 2, 3].map(() => tm.run(again))))
    expect(report).toMatchObject({ updated: 150 });
  expect((await tm.exported('instances')).map(({ _version }) => _version)).toEqual([91, 91, 91, 91, 91]);
});
