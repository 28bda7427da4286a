import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { idOf, OLD_DAY, range, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { bundlesTopic, produce, readTopic, withAdmin } from '../support/topics';
import { until } from '../support/until';
import { flipByte, segmentFiles } from '../support/vault';

const unitsIn = (file) =>
  execFileSync('gzip', ['-dc', file], { encoding: 'utf8', maxBuffer: 2 ** 30 })
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line).processingContext.unitOfWorkId);

test('segments are plain gzip named by checksum, redelivery changes nothing, and the index can be rebuilt', async () => {
  const tm = new Deployment();
  await seed(tm.db, 200);
  await tm.run(`archive run --from ${OLD_DAY}`);
  const files = segmentFiles(tm.vault);
  expect(files.length).toBeLessThan(3);
  expect(files.flatMap(unitsIn).sort()).toEqual(range(200).map(idOf));
  for (const file of files)
    expect(basename(file)).toBe(`${createHash('sha256').update(readFileSync(file)).digest('hex')}.jsonl.gz`);
  const listed = await tm.run('vault list --limit 1000');

  const again = (await readTopic(bundlesTopic(tm)))
    .slice(50, 120)
    .map(({ key, value, headers }) => ({ key, value, headers }));
  const corrupted = { ...again[0], value: Buffer.from(again[0].value.toString().replace('Invoice', 'invoice')) };
  await produce(bundlesTopic(tm), [...again, corrupted, { value: 'junk' }]);
  await tm.run('archive run');
  expect(segmentFiles(tm.vault)).toEqual(files);
  expect(readdirSync(join(tm.vault, 'rejected'))).toHaveLength(2);

  await tm.db.dropDatabase();
  expect(await tm.run('vault reindex')).toMatchObject({ ok: true, bundles: 200 });
  expect(await tm.run('vault list --limit 1000')).toEqual(listed);
  expect((await tm.run(`vault show ${idOf(7)}`)).unitOfWork.uowId).toBe(idOf(7));
  expect((await tm.run('vault show nobody', {}, 2)).error.code).toBe('NOT_FOUND');
});

test('no offset is committed while a segment cannot be written', async () => {
  const tm = new Deployment();
  await seed(tm.db, 5);
  mkdirSync(tm.vault, { recursive: true });
  const obstacle = join(tm.vault, 'v1');
  writeFileSync(obstacle, 'a file where a directory should be');
  expect(
    (await tm.run(`archive run --from ${OLD_DAY}`, { 'tidemark.vault.location': obstacle }, 2)).error.message,
  ).toContain('Cannot write the vault');
  const running = tm.spawn(['archive', 'run', '--from', OLD_DAY]);
  await until(() => running.stderr.includes('Trying runVault again after: ENOTDIR'));
  const committed = await withAdmin((admin) =>
    admin.fetchOffsets({ groupId: `${tm.name}.tidemark-vault`, topics: [bundlesTopic(tm)] }),
  );
  expect(committed[0].partitions[0].offset).toBe('-1');
  rmSync(obstacle);
  expect((await running.ended).code).toBe(0);
  expect(await tm.run('vault verify')).toMatchObject({ ok: true, bundles: 5 });
});

test('a flipped byte and a missing segment are found, keep their units from a purge, and can be repaired', async () => {
  const tm = new Deployment({ 'ods.purging.retention-period': '2D', 'tidemark.purge.verify': true });
  await tm.worker({}, 'archive,purge');
  for (const first of [0, 2, 4]) {
    await seed(tm.db, 2, { first });
    await tm.run(`archive run --from ${OLD_DAY}`);
  }
  const holding = (number) => segmentFiles(tm.vault).find((file) => unitsIn(file).includes(idOf(number)));
  const [flipped, removed] = [holding(0), holding(2)];
  flipByte(flipped);
  rmSync(removed);

  const { ok, problems } = await tm.run('vault verify', {}, 1);
  expect([ok, Object.fromEntries(problems.map(({ problem, units }) => [problem, units.sort()]))]).toEqual([
    false,
    { damaged: [0, 1].map(idOf), missing: [2, 3].map(idOf) },
  ]);
  expect(await tm.run('purge run')).toMatchObject({ unitOfWorksDeleted: 2, kept: { segmentDamaged: 4 } });
  expect(await tm.run(`restore ${idOf(0)} ${idOf(4)}`, {}, 1)).toMatchObject({
    restored: 1,
    failures: [{ id: idOf(0) }],
  });

  expect(await tm.run('vault verify --repair', {}, 1)).toMatchObject({ queued: 4 });
  expect(await tm.run('archive retry')).toMatchObject({ archived: 4 });
  expect(await tm.run('vault verify --deep')).toMatchObject({ ok: true, bundles: 6 });
  expect(await tm.run('purge run')).toMatchObject({ unitOfWorksDeleted: 6, kept: { held: 1 } });
});
