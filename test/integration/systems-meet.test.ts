import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY_MS, dayOf } from '../../domain/time';
import { loadConfig } from '../../platform/config';
import { book, books, Importer, OVERLAY_OR_CREATE } from '../support/importing';
import { action, job } from '../support/profiles';

const IMPORT_JOBS = join(__dirname, '../../examples/import-jobs.conf');

test('a job profile is validated, approved and run by name, in the version that is in effect', async () => {
  const tm = new Importer({ 'tidemark.settings.types.jobProfile.approval': true });
  const put = (profile, exitCode) =>
    tm.run(['settings', 'put', 'jobProfile', 'books', tm.file('stored.json', profile), '--as', 'alice'], {}, exitCode);
  const approve = ({ approvalId }) => tm.run(`settings approve ${approvalId} --as bob`);
  const run = (exitCode) => tm.import(books(2), { flags: ['--profile-name', 'books'], exitCode });

  const invalid = job(action('UPDATE', 'INSTANCE'));
  const { errors } = await tm.run(['import', 'validate', tm.file('invalid.json', invalid)], {}, 2);
  expect((await put(invalid, 2)).error.message).toContain(`${errors[0].code}: ${errors[0].message}`);

  const first = await put(job(action('CREATE', 'INSTANCE')));
  expect((await run(2)).error.message).toContain('There is no setting jobProfile/books');
  await approve(first);
  const second = await put(OVERLAY_OR_CREATE);
  expect(await run()).toMatchObject({ created: 2, storedProfile: { name: 'books', version: 1 } });
  await approve(second);
  expect(await run()).toMatchObject({ created: 0, updated: 2, storedProfile: { name: 'books', version: 2 } });
  expect(await tm.run('settings history jobProfile books')).toMatchObject([{ version: 1 }, { version: 2 }]);
});

test('a finished import job is archived, purged and restored with its journal, and a running one stays', async () => {
  const tm = new Importer({ 'ods.purging.retention-period': '1D' });
  const broken = Buffer.from('00026nam a2200025 i 4500xx\x1d');
  const { jobExecutionId: done } = await tm.import([book(1), broken, book(2)], { exitCode: 1 });
  const { jobExecutionId: running } = await tm.import(books(1), { flags: ['--detach'] });
  const [jobs, old] = [tm.db.collection('importJobs'), new Date(Date.now() - 2 * DAY_MS)];
  await jobs.updateMany({}, { $set: { startedDate: old } });
  await jobs.updateOne({ _id: done }, { $set: { completedDate: old } });
  const journal = await tm.run(`import journal ${done}`);
  const left = () =>
    Promise.all([
      jobs.distinct('_id'),
      ...['importJournal', 'importFiles'].map((name) => tm.db.collection(name).distinct('jobExecutionId')),
    ]);
  const retain = (command, settings) => tm.run([...command.split(' '), '--config', IMPORT_JOBS], settings);

  expect(await retain(`archive run --from ${dayOf(old.getTime())}`)).toMatchObject({ archived: 1 });
  const careless = { 'tidemark.purge.verify': false, 'ods.purging.terminal-unit-of-works-only': false };
  expect(await retain('purge run', careless)).toMatchObject({ unitOfWorksDeleted: 1, kept: { unfinished: 1 } });
  expect(await left()).toEqual([[running], [], [running]]);
  expect(await tm.count('instances')).toBe(2);

  await retain(`restore ${done}`);
  expect(journal.records).toHaveLength(3);
  expect(await tm.run(`import journal ${done}`)).toEqual(journal);
  await tm.run(['import', 'journal', done, '--failed', tm.path('failed.mrc')]);
  expect(readFileSync(tm.path('failed.mrc'))).toEqual(broken);
});

test.each([
  ['ods.purging.mode=TTL', 'journal of a running import job'],
  ['tidemark.model.parent.finished-at=startedDate', 'is built in'],
  ['tidemark.model.children=[{collection=importAssets}]', 'is built in'],
])('import jobs cannot be purged with %s', async (override, message) => {
  await expect(loadConfig({ files: [IMPORT_JOBS], overrides: [override] })).rejects.toThrow(message);
});
