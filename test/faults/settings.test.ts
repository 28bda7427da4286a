import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { range } from '../support/data';
import { startMongod } from '../support/extra-servers';
import { PROVIDER, PROVIDERS, RETRY, Settings, STREAM } from '../support/settings';
import { until } from '../support/until';

const NO_DRIFT = { [`${PROVIDER}.allowed-time-drift`]: '0s' };
const positioned = (tm, count) =>
  until(
    async () =>
      (await tm.db.collection('capturePositions').countDocuments({ 'position.token': { $ne: null } })) >= count,
  );

/** Prints each change that it has finished, and never finishes those of the document `held`. */
const PROCESSOR = `
  const [, api, settings, held] = process.argv;
  const handle = ({ id, operation }) => (String(id) === held ? new Promise(() => {}) : console.log(id, operation));
  require(api).startChangeProcessor({ settings: JSON.parse(settings), processor: { name: 'mine', collection: 'things', process: handle } });`;

describe.each(PROVIDERS)('by %s', (provider) => {
  const open = async (settings) =>
    Settings.open(provider, { ...NO_DRIFT, ...settings }, provider === 'polling' ? await startMongod() : undefined);
  const ready = (tm, count) => provider === 'polling' || positioned(tm, count);
  const kill = ({ child, ended }) => (child.kill('SIGKILL'), ended);
  const startWorker = (tm) => tm.spawn(['worker', '--only', 'settings']);

  test.each([
    ['applied', 'settingValues', { _id: 'fee/1' }],
    ['recorded', 'settingHistory', { setting: 'fee/1' }],
  ])(
    'a change that is not yet %s when later ones are committed and the worker is killed is finished once',
    async (_, collection, match) => {
      const tm = await open({ [`${RETRY}.initial-retry-wait-duration`]: '1h' });
      await tm.refuse(collection, match);
      const worker = startWorker(tm);
      await ready(tm, 2);
      const ids = [];
      for (const n of range(10)) ids.push(await tm.grant(String(n + 1), { n }));
      for (const id of ids.slice(1)) expect(await tm.outcome(id)).toBe('APPLIED');
      await until(() => worker.stderr.includes('will be tried again'));
      // Twenty times the commit window's timeout.
      await sleep(1000);
      await kill(worker);
      expect(await tm.rows.countDocuments()).toBe(9);

      await tm.refuse(collection);
      startWorker(tm);
      expect([await tm.outcome(ids[0]), await tm.recorded('fee/1')]).toEqual(['APPLIED', [['CREATE', 1, { n: 0 }]]]);
      expect(await tm.check()).toMatchObject({ problems: 0, waiting: 0, checked: { settings: 10, history: 10 } });
    },
  );

  test('a worker that is killed in the middle of a backlog loses no change and records none twice', async () => {
    const [tm, total] = [await open({ [`${STREAM}.upstream-event-demand`]: 10 }), 600];
    await Promise.all(range(total).map((n) => tm.grant(String(n), { n })));
    const worker = startWorker(tm);
    await until(async () => (await tm.rows.countDocuments()) > total / 10);
    await kill(worker);
    expect(await tm.rows.countDocuments()).toBeLessThan(total);
    startWorker(tm);
    await until(async () => (await tm.approvals.countDocuments({ status: 'APPLIED' })) === total);
    await tm.recorded();
    expect(await tm.check()).toMatchObject({ problems: 0, waiting: 0, checked: { settings: total, history: total } });
  });

  test('a processor of your own that is killed in its first scan gets the held change, and a delete that came meanwhile', async () => {
    const tm = await open();
    const things = tm.db.collection('things');
    const start = (held) => {
      const settings = JSON.stringify({ ...tm.settings, 'tidemark.settings.types': undefined });
      const child = spawn(process.execPath, ['-e', PROCESSOR, join(__dirname, '../../dist/client'), settings, held], {
        env: tm.env,
      });
      const run = { child, lines: '', ended: once(child, 'close') };
      child.stdout.on('data', (text) => (run.lines += text));
      tm.processes.push(run);
      return run;
    };
    await things.insertMany(range(10).map((_id) => ({ _id })));
    const first = start('0');
    await until(() => first.lines.includes('9 snapshot'));
    await sleep(1000);
    await kill(first);
    await things.deleteOne({ _id: 5 });
    const second = start('none');
    await until(() => second.lines.includes('5 delete'));
    expect(second.lines).toContain('0 snapshot');
  });
});

test('changes that have left the oplog are reported as a gap, and reconciled from the collections', async () => {
  const host = await startMongod('--replSet=small', '--oplogSize=1', '--syncdelay=1');
  const admin = await MongoClient.connect(`mongodb://${host}/admin?directConnection=true`);
  await admin.db().command({ replSetInitiate: { _id: 'small', members: [{ _id: 0, host }] } });
  await until(async () => (await admin.db().command({ hello: 1 })).isWritablePrimary);
  await admin.close();
  const [tm, seen] = [await Settings.open('change-streams', {}, host), []];
  const things = await tm.db.createCollection('things');
  const processor = {
    process: ({ id, operation }) => void seen.push(`${id} ${operation}`),
    onGap: ({ cause }) => void seen.push(cause),
  };
  const [stop, running] = [tm.capture(), await tm.attach(processor)];
  await positioned(tm, 3);
  await Promise.all([stop(), running.stop()]);

  const id = await tm.grant('k', { n: 1 });
  await tm.put('flag', 'k', true);
  const { operationTime } = await tm.db.command({ insert: things.collectionName, documents: [{ _id: 1 }] });
  const oplog = tm.db.client.db('local').collection('oplog.rs');
  await until(async () => {
    await tm.db.collection('noise').insertOne({ bytes: randomBytes(100_000) });
    // A read fails when the oplog is cut under it.
    return (await oplog.findOne().catch(() => null))?.ts.greaterThan(operationTime);
  });

  tm.capture();
  await tm.attach(processor);
  expect([await tm.outcome(id), await tm.recorded('flag/k')]).toEqual(['APPLIED', [['CREATE', 1, true]]]);
  await until(() => seen.length > 1);
  expect(seen).toEqual(['history-lost', '1 snapshot']);
  expect((await tm.run('settings status')).positions.filter(({ gap }) => gap)).toHaveLength(3);
});

test('dead letters are listed, and replayed with no worker running', async () => {
  const tm = await Settings.open();
  await tm.refuse('settingHistory', { setting: 'fee/bad' });
  const [bad, good] = [await tm.grant('bad', { n: 1 }), await tm.grant('good', { n: 2 })];
  expect([await tm.run('settings sync', {}, 1), await tm.outcome(good)]).toEqual([{ failed: 1 }, 'APPLIED']);
  const [letter] = await tm.run('settings dead-letters');
  expect(letter).toMatchObject({ processor: 'history', documentId: '"fee/bad"', cause: 'Document failed validation' });
  expect((await tm.run('doctor')).checks).toContainEqual({
    name: 'settings',
    level: 'warn',
    message: expect.stringContaining('1 dead letter'),
  });
  expect(await tm.run('settings dead-letters --replay', {}, 1)).toEqual({ replayed: 0, failed: 1, waiting: 0 });
  await tm.refuse('settingHistory');
  expect(await tm.run(`settings dead-letters --replay ${letter.id}`)).toEqual({ replayed: 1, failed: 0, waiting: 0 });
  expect([await tm.outcome(bad), await tm.run('settings dead-letters')]).toEqual(['APPLIED', []]);
});

test('the scheduled check fails when history has been tampered with', async () => {
  const tm = await Settings.open('change-streams', { 'tidemark.settings.capture.enabled': false });
  await tm.put('flag', 'k', true);
  await tm.run('settings sync');
  expect((await tm.run('schedule apply')).schedules).toEqual([
    { id: `${tm.name}/settings/daily-check`, change: 'created' },
  ]);
  await tm.rows.deleteMany();
  expect((await tm.run('schedule trigger settings', {}, 1)).error.message).toContain('Found 1 problem');
  await tm.run('schedule delete');
});
