import { recordIdOf } from '../../domain/import/job';
import { sum } from '../../domain/lists';
import { books, Importer, OVERLAY_OR_CREATE } from '../support/importing';
import { produce, readJson, readTopic } from '../support/topics';
import { until } from '../support/until';

const NO_INVENTORY = { 'tidemark.import.processors': ['LOGS'] };
const detach = { flags: ['--detach'] };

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
  await tm.caughtUp('INVENTORY', 'INVENTORY');
  await tm.caughtUp('tracker', 'COMPLETED');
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
    await tm.passes(id, count);
    worker.child.kill('SIGKILL');
    expect((await tm.stored(id)).open).toBe(true);
    [worker] = await Promise.all([tm.worker(), repeatAll()]);
  }
  const expected = { status: 'COMMITTED', total: 1000, created: 700, updated: 300, discarded: 0, errors: 0 };
  expect(await tm.run(['import', 'wait', id])).toMatchObject(expected);
  await repeatAll();
  await tm.caughtUp('INVENTORY', 'INVENTORY');
  expect(await tm.run(['import', 'wait', id])).toMatchObject(expected);
  const versions = (await tm.exported('instances')).map(({ _version }) => _version);
  expect(versions).toEqual(books(700).map((_, i) => (i < 300 ? 2 : 1)));
  expect(await tm.count('marc')).toBe(700);
  expect(await tm.db.collection('importJournal').distinct('_id')).toEqual(records.map((_, i) => recordIdOf(id, i)));
});
