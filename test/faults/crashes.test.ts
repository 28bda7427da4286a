import { bytesOf, countDocuments, HOUR, idOf, OLD, OLD_DAY, range, seed } from '../support/data';
import { Deployment, mongoUrl } from '../support/deployment';
import { bundlesTopic, candidatesTopic, readJson } from '../support/topics';
import { until } from '../support/until';

const UNITS = 3000;

test('workers killed while archiving and while purging are replaced, and nothing is lost or counted twice', async () => {
  const tm = new Deployment({
    'ipf.archiver.candidate-selection.fetch-size': 50,
    'ipf.archiver.candidate-selection.scheduler.frequency': '50ms',
    'ods.purging.retention-period': '2D',
    'ods.purging.fetch-size': 40,
    'tidemark.archive.everything': true,
    'tidemark.purge.verify': true,
  });
  await seed(tm.db, UNITS, { finishedMs: (n) => OLD + (n % 3) * HOUR });
  const killAt = async ({ child, ended }, count) => {
    await until(async () => (await count()) >= UNITS / 5);
    child.kill('SIGKILL');
    await ended;
    expect(await count()).toBeLessThan(UNITS);
  };

  const first = await tm.worker();
  const archiving = tm.run(`archive run --from ${OLD_DAY}`);
  await killAt(first, () => tm.parents.countDocuments({ archivedAt: { $exists: true } }));
  expect(await archiving).toMatchObject({ archived: UNITS, failed: 0 });
  const bundled = (await readJson(bundlesTopic(tm))).map((bundle) => bundle.processingContext.unitOfWorkId);
  expect([...new Set(bundled)].sort()).toEqual(range(UNITS).map(idOf));
  const notifications = await readJson(candidatesTopic(tm));
  const distinct = (list) => new Set(list.map((one) => JSON.stringify(one))).size;
  expect(distinct(notifications)).toBe(distinct(notifications.map(({ window }) => window)));
  const before = await bytesOf(tm.db);

  await killAt(tm.spawn(['purge', 'run']), async () => UNITS - (await tm.parents.countDocuments()));
  expect(await tm.run('purge run')).toMatchObject({
    unitOfWorksToDelete: UNITS,
    unitOfWorksDeleted: UNITS,
    status: 'FINISHED',
  });
  expect(await countDocuments(tm.db)).toBe(0);

  expect(await tm.run(`restore --from ${OLD_DAY} --into ${mongoUrl(`${tm.name}-back`)}`)).toMatchObject({
    restored: UNITS,
  });
  expect(await bytesOf(tm.client.db(`${tm.name}-back`))).toEqual(before);
});

test('a worker stops cleanly on SIGTERM in the middle of a purge, and logs only JSON', async () => {
  const tm = new Deployment({
    'ods.purging.retention-period': '2D',
    'ods.purging.fetch-size': 5,
    'ods.purging.frequency': '50ms',
  });
  await seed(tm.db, 300);
  const worker = await tm.worker();
  await tm.run('purge run --detach');
  await until(async () => (await tm.parents.countDocuments()) < 300);
  worker.child.kill('SIGTERM');
  const { code, stderr } = await worker.ended;
  expect(code).toBe(0);
  const logged = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(logged.map(({ level, msg }) => `${level} ${msg}`)).toEqual(['info Worker started', 'info Worker stopping']);
  const left = await tm.parents.countDocuments();
  expect([left > 0, await countDocuments(tm.db)]).toEqual([true, left * 12]);
  expect(await tm.run('purge run', { 'ods.purging.frequency': '0s' })).toMatchObject({ unitOfWorksDeleted: 300 });
});
