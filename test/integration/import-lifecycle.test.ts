import { asWriter } from '../../activities/import/processing/writers';
import { books, Importer, OVERLAY_OR_CREATE } from '../support/importing';

test('a job cancelled midway keeps exactly what it counted', async () => {
  const tm = new Importer({ 'tidemark.import.chunk-size': 5 });
  await tm.worker();
  const temporal = await (await tm.job()).connections.temporal();
  const { jobExecutionId: id, workflowId } = await tm.import(books(5000), { flags: ['--detach'] });
  await tm.passes(id, 0);
  await temporal.workflow.getHandle(workflowId).cancel();
  const report = await tm.run(['import', 'wait', id], {}, 1);
  await tm.caughtUp('INVENTORY', 'INVENTORY');
  expect(report).toMatchObject({ status: 'CANCELLED', total: 5000, discarded: 5000 - report.created, pending: 0 });
  expect(report.discarded).toBeGreaterThan(0);
  expect([await tm.count('instances'), await tm.count('marc')]).toEqual([report.created, report.created]);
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

test('one worker runs the chunks of two jobs in turn, so that each finds what the other has created', async () => {
  const tm = new Importer({ 'tidemark.import.chunk-size': 5 });
  await tm.worker({}, 'import');
  const run = [
    'import',
    'run',
    tm.file('same.mrc', books(200)),
    '--profile',
    tm.file('overlay.json', OVERLAY_OR_CREATE),
  ];
  const [one, other] = await Promise.all([tm.run(run), tm.run(run)]);
  expect([one.created + other.created, one.updated + other.updated]).toEqual([200, 200]);
  expect(await tm.count('instances')).toBe(200);
});
