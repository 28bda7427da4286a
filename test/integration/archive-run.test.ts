import { DAY, HOUR, idOf, OLD, OLD_DAY, range, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { bundlesTopic, candidatesTopic, produce, readJson } from '../support/topics';
import { until } from '../support/until';

const KEY = 'ipf.archiver.candidate-selection';
const unarchived = (tm) => tm.parents.distinct('uowId', { archivedAt: null });

test('a two-year backlog announces every hour once, and only hours with work become workflows', async () => {
  const tm = new Deployment({ [`${KEY}.scheduler.frequency`]: undefined });
  const firstMs = OLD - 730 * DAY;
  await seed(tm.db, 6, { finishedMs: (n) => firstMs + (n % 3) * 300 * DAY + 7 * HOUR });
  const result = await tm.run(`archive run --from ${new Date(firstMs).toISOString().slice(0, 10)}`);
  const hours = (Date.parse(`${result.nextWindow}:00Z`) - firstMs) / HOUR;
  expect(hours).toBeGreaterThan(17_520);
  expect(result).toMatchObject({ windows: hours, archived: 6, failed: 0 });

  const announced = (await readJson(candidatesTopic(tm))).map(
    ({ window }) => Date.parse(window.date) + window.hour * HOUR,
  );
  expect(announced).toEqual(range(hours).map((n) => firstMs + n * HOUR));
  // Temporal's list follows the workflows a moment later.
  const listed = await until(async () => {
    const all = await tm.run('list');
    return all.length > 3 && all.every(({ status }) => status !== 'RUNNING') && all;
  });
  const windows = listed.filter(({ type }) => type === 'archiveWindow');
  const ids = range(3).map(
    (n) => `${tm.name}/archive/${new Date(firstMs + n * 300 * DAY).toISOString().slice(0, 10)}T07`,
  );
  expect(windows.map(({ workflowId }) => workflowId).sort()).toEqual(ids);
  expect(windows[0].facts).toEqual({ candidates: 2, notifications: 1 });
});

test('a first run with no start is refused with the remedy', async () => {
  const { error } = await new Deployment().run('archive run', {}, 2);
  expect(error.message).toMatch(/UNDEFINED.*--from/);
});

test('late units, earlier days and failed units are all taken in by later runs', async () => {
  const tm = new Deployment();
  await tm.worker({}, 'archive');
  await seed(tm.db, 3);
  await seed(tm.db, 1, { first: 3, finishedMs: () => OLD - DAY });
  const twin = await tm.parents.insertOne({ uowId: idOf(2), finishedAt: new Date(OLD) });
  await tm.parents.insertMany([{ uowId: 'text', finishedAt: '2020-01-01' }, { finishedAt: new Date(OLD) }]);
  expect(await tm.run(`archive run --from ${OLD_DAY}`, {}, 1)).toMatchObject({
    archived: 2,
    failed: 1,
    skipped: { invalidFinishedAt: 1, invalidId: 1, beforeFirstWindow: 1 },
  });
  expect((await tm.run('archive failed')).units).toMatchObject([{ id: idOf(2), code: 'DUPLICATE_ID' }]);

  await tm.parents.deleteOne({ _id: twin.insertedId });
  expect(await tm.run('archive retry')).toMatchObject({ windows: 0, archived: 1, failed: 0 });
  await seed(tm.db, 1, { first: 4 });
  await produce(candidatesTopic(tm), [{ value: 'not JSON' }, { value: '{"candidates":7}' }]);
  expect(await tm.run('archive run --from 2020-01-01')).toMatchObject({ archived: 2, failed: 0 });
  expect(await unarchived(tm)).toEqual(['text']);
  expect((await readJson(bundlesTopic(tm))).map((one) => one.processingContext.unitOfWorkId).sort()).toEqual(
    range(5).map(idOf),
  );
});

test('a slow pace is named, and a run with a new pace takes over', async () => {
  const tm = new Deployment({ [`${KEY}.fetch-size`]: 2 });
  await seed(tm.db, 10);
  const slow = tm.spawn(['archive', 'run', '--from', OLD_DAY], { [`${KEY}.scheduler.frequency`]: '1h' });
  await until(() => slow.stderr.includes('scheduler.frequency=0s'));
  slow.child.kill('SIGINT');
  expect(await slow.ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`tidemark cancel ${tm.name}/archive/run`),
  });
  expect((await unarchived(tm)).length).toBeGreaterThanOrEqual(8);
  await tm.run('archive run');
  expect(await unarchived(tm)).toEqual([]);
});

test('several consumers share the work, and count it once', async () => {
  const tm = new Deployment({ 'tidemark.archive.consumers': 3 });
  await seed(tm.db, 300, { finishedMs: (n) => OLD + (n % 6) * HOUR });
  expect(await tm.run(`archive run --from ${OLD_DAY}`)).toMatchObject({ archived: 300 });
  expect((await tm.run('vault list')).total).toBe(300);
});

test('a worker that is connected to another database refuses the job', async () => {
  const [tm, other] = [new Deployment(), new Deployment()];
  await seed(other.db, 1);
  await other.worker({ 'tidemark.name': tm.name }, 'purge');
  const { error } = await tm.run('purge run', { 'ods.purging.retention-period': '1D' }, 2);
  expect(error.message).toContain(`connected to ${other.name}`);
  expect(await other.parents.countDocuments()).toBe(1);
});
