import { countDocuments, idOf, OLD_DAY, seed, today } from '../support/data';
import { Deployment, servers } from '../support/deployment';
import { until } from '../support/until';

const KEY = 'ipf.archiver.candidate-selection';
const SLOW = { 'ods.purging.retention-period': '2D', 'ods.purging.fetch-size': 2, 'ods.purging.frequency': '100ms' };

test('a running purge can be watched, paused, resumed, sped up and cancelled', async () => {
  const tm = new Deployment(SLOW);
  const left = () => tm.parents.countDocuments();
  await seed(tm.db, 2000);
  await tm.worker();
  const { workflowId } = await tm.run('purge run --detach');
  expect(workflowId).toBe(`${tm.name}/purge/${today()}`);
  await until(async () => (await left()) < 2000);
  expect((await tm.run('purge run', { 'ods.purging.retention-period': '3D' }, 2)).error.message).toContain(
    'other settings',
  );

  expect(await tm.run(`pause purge/${today()}`)).toMatchObject({ state: 'paused', status: 'RUNNING' });
  const atPause = await left();
  expect(await tm.run('status')).toMatchObject({
    purge: { unitOfWorksDeleted: 2000 - atPause },
    workers: ['archive', 'purge', 'import', 'replica'],
  });
  expect(await left()).toBe(atPause);
  await tm.run(`resume ${workflowId}`);
  await until(async () => (await left()) < atPause);

  expect(await tm.run(`cancel ${workflowId}`)).toMatchObject({ status: 'CANCELLED' });
  expect(await tm.run('purge report')).toMatchObject({
    status: 'STOPPED',
    unitOfWorksDeleted: 2000 - (await left()),
    finishedAt: null,
  });

  const slow = tm.spawn(['purge', 'run', '--json'], { 'ods.purging.frequency': '1h' });
  await until(() => slow.stderr.includes('ods.purging.frequency'));
  await tm.run('purge rate --frequency 0s --fetch-size 500');
  expect(JSON.parse((await slow.ended).stdout)).toMatchObject({ status: 'FINISHED', unitOfWorksDeleted: 2000 });
  expect(await tm.run(`status ${workflowId}`)).toMatchObject({ status: 'COMPLETED', facts: { deleted: 2000 } });
});

test('cancelling needs no worker, and deletes nothing', async () => {
  const tm = new Deployment(SLOW);
  await seed(tm.db, 5);
  const { workflowId } = await tm.run('purge run --detach');
  expect(await tm.run(`cancel ${workflowId}`)).toMatchObject({ status: 'CANCELLED' });
  expect(await countDocuments(tm.db)).toBe(60);
  expect((await tm.run('cancel purge/nothing', {}, 2)).error.code).toBe('NOT_FOUND');
});

test('schedules follow the config, and run the archive, the sweep and the daily purge', async () => {
  const tm = new Deployment({
    [`${KEY}.enabled`]: true,
    [`${KEY}.initial-execution-behaviour`]: { window: 'DATE', 'start-date': OLD_DAY },
    [`${KEY}.scheduler.initial-delay`]: '0s',
    'ods.purging.enabled': true,
    'ods.purging.retention-period': '2D',
    'tidemark.purge.verify': true,
  });
  const changes = async (settings) => (await tm.run('schedule apply', settings)).schedules.map(({ change }) => change);
  await seed(tm.db, 5);
  expect(await changes()).toEqual(['created', 'created', 'created']);
  expect(await changes()).toEqual(['unchanged', 'unchanged', 'unchanged']);
  await tm.worker({}, 'archive,purge');
  await until(async () => (await tm.db.collection('vaultUnits').countDocuments()) === 5);

  await seed(tm.db, 1, { first: 5 });
  expect(await tm.run('schedule trigger archive')).toMatchObject([{ result: { found: 1 } }]);
  await seed(tm.db, 1, { first: 6 });
  await tm.run('archive run');
  expect(await tm.run('schedule trigger purge')).toMatchObject([{ result: { report: { unitOfWorksDeleted: 7 } } }]);
  expect(await tm.run(`status purge/${today()}`)).toMatchObject({ status: 'COMPLETED' });
  const daily = (await tm.run('schedule list')).at(-1);
  expect(daily).toMatchObject({ id: `${tm.name}/purge/daily`, nextRunAt: expect.stringMatching(/T00:00:00.000Z$/) });

  await tm.run('schedule pause');
  const other = { [`${KEY}.grace-period`]: '3H', 'ods.purging.retention-period': '1D' };
  expect(await changes(other)).toEqual(['updated', 'updated', 'updated']);
  await until(async () => (await tm.run('schedule list')).every(({ paused }) => paused));
  await tm.run('schedule resume purge');
  expect((await tm.run('schedule trigger purge', {}, 2)).error.message).toContain("differ from this worker's config");
  expect(await tm.run('schedule delete archive/sweep')).toEqual({ deleted: [`${tm.name}/archive/sweep`] });
  expect(await changes({ [`${KEY}.enabled`]: false, 'ods.purging.enabled': false })).toEqual(['removed', 'removed']);
});

test('new rules stop a scheduled purge, and a run by hand cannot undercut the Schedule by accident', async () => {
  const tm = new Deployment({ ...SLOW, 'ods.purging.enabled': true });
  await seed(tm.db, 2000);
  await tm.worker({ 'ods.purging.enabled': undefined, 'ods.purging.retention-period': undefined }, 'purge');
  await tm.run('schedule apply');
  await tm.run('schedule trigger --detach');
  await until(async () => (await tm.parents.countDocuments()) < 2000);
  expect((await tm.command(['schedule', 'pause'])).stderr).toContain('goes on deleting');
  await tm.run('schedule apply', { 'ods.purging.retention-period': '7Y' });
  expect(await tm.run(`status purge/${today()}`)).toMatchObject({ status: 'CANCELLED' });

  const fast = { 'ods.purging.frequency': '0s', 'ods.purging.fetch-size': 1000 };
  expect((await tm.run('purge run', fast, 2)).error.message).toContain('--override-schedule');
  expect(await tm.run('purge run --override-schedule', fast)).toMatchObject({ unitOfWorksDeleted: 2000 });
});

test('cancelling a window pauses its parent, and resuming takes the window up again', async () => {
  const tm = new Deployment({ [`${KEY}.fetch-size`]: 1, [`${KEY}.scheduler.frequency`]: '1h' });
  const state = async (id) => (await tm.run('list --running')).find(({ workflowId }) => workflowId.endsWith(id))?.state;
  await seed(tm.db, 3);
  await tm.worker({}, 'archive');
  await tm.run(`archive run --from ${OLD_DAY} --detach`);
  await until(() => state('T00'));
  await tm.run(`cancel archive/${OLD_DAY}T00`);
  await until(async () => (await state('archive/run')) === 'paused');
  await tm.run('resume archive/run');
  expect(await until(() => state('T00'))).toBe('selecting');
});

test('doctor names what is missing and how to mend it, and changes nothing', async () => {
  const tm = new Deployment();
  await seed(tm.db, 1);
  const { ok, checks } = await tm.run('doctor');
  const warnings = checks.filter(({ level }) => level === 'warn').map(({ message }) => message);
  expect([ok, warnings.join('\n')]).toEqual([
    true,
    expect.stringMatching(/createIndex[^]*IPF_ARCHIVER_BUNDLES does not exist/),
  ]);
  expect(await tm.parents.indexes()).toHaveLength(1);
});

test('a password reaches no output', async () => {
  const tm = new Deployment();
  const { host } = new URL(servers.mongo);
  for (const password of ['s3cret', 's3cret@x', 's3cret/%x']) {
    tm.env.TIDEMARK_MONGO_URL = `mongodb://user:${password}@${host}/db?directConnection=true`;
    const { code, stdout, stderr } = await tm.spawn(['purge', 'report', '--json']).ended;
    expect([code > 0, stderr]).toEqual([true, expect.stringContaining('TIDEMARK_MONGO_URL')]);
    expect(stdout + stderr).not.toContain('s3cret');
  }
});

test.each([
  ['purge run', { 'ods.purging.retention-period': '0D' }, 'a period above zero'],
  ['purge run', { 'ods.purging.retention-period': '-1Y' }, 'a period above zero'],
  ['purge run', { 'ods.purging.retention-perod': '10Y' }, 'Did you mean ods.purging.retention-period?'],
  ['purge run --dryrun', {}, 'Did you mean --dry-run?'],
  ['purge report 2023-02-30', {}, 'Give a UTC date'],
  ['worker --only purg', {}, 'Did you mean purge?'],
])('%s with %j exits with 2 and deletes nothing', async (command, settings, message) => {
  const tm = new Deployment();
  await seed(tm.db, 1, { finishedMs: () => 0 });
  expect((await tm.run(command, settings, 2)).error.message).toContain(message);
  expect(await countDocuments(tm.db, { uowId: idOf(0) })).toBe(12);
});
