import { readFileSync, writeFileSync } from 'node:fs';
import { MongoClient } from 'mongodb';
import { SYSTEM_READINGS } from '../../workers/monitor/readings';
import { OLD_DAY, seed } from '../support/data';
import { startMongod } from '../support/extra-servers';
import { books, Importer, OVERLAY_OR_CREATE } from '../support/importing';
import { mongoPrivileges } from '../support/privileges';
import { until } from '../support/until';

test('init, the report, the overview, metrics and stored profiles need only the privileges in the manual', async () => {
  const tm = new Importer({
    'tidemark.settings.types': { jobProfile: { approval: false } },
    'tidemark.settings.notifications.enabled': true,
  });
  writeFileSync(tm.path('members.key'), 'members', { mode: 0o600 });
  const host = await startMongod('--replSet=rs0', `--keyFile=${tm.path('members.key')}`);
  const urlOf = (user) => `mongodb://${user}:password@${host}/${tm.name}?authSource=admin`;
  const [first, root] = [new MongoClient(`mongodb://${host}?directConnection=true`), new MongoClient(urlOf('root'))];
  const become = async (role) => {
    const [user] = role.split(' ');
    await root.db('admin').command({ createRole: user, privileges: mongoPrivileges(role, tm.name), roles: [] });
    await root.db('admin').command({ createUser: user, pwd: 'password', roles: [user] });
    tm.env.TIDEMARK_MONGO_URL = urlOf(user);
  };
  try {
    await first.db('admin').command({ replSetInitiate: { _id: 'rs0', members: [{ _id: 0, host }] } });
    await until(async () => (await first.db('admin').command({ hello: 1 })).isWritablePrimary);
    await first.db('admin').command({ createUser: 'root', pwd: 'password', roles: ['root'] });
    await seed(root.db(), 3);
    await become('archive');
    await tm.run(`archive run --from ${OLD_DAY}`);
    expect((await tm.run(['report', '--html', tm.path('report.html')], {}, 1)).error.message).toMatch(
      /^not authorized on \w+ to execute command { \w+: "\w+" }. Grant the privileges/,
    );

    await become('looking');
    await tm.run(['init', tm.path('tidemark.conf')]);
    expect(readFileSync(tm.path('tidemark.conf'), 'utf8')).toContain('collection = "payments"');
    expect((await tm.run(['report', '--html', tm.path('report.html')])).sections.vault).toEqual({
      state: 'ok',
      summary: 'Sound; 3 bundles in 1 segment',
    });
    expect((await tm.run('status')).archive).toMatchObject({ failed: 0 });

    await become('settings');
    await tm.run([
      'settings',
      'put',
      'jobProfile',
      'books',
      tm.file('profile.json', OVERLAY_OR_CREATE),
      '--as',
      'alice',
    ]);
    const worker = tm.spawn(['worker', '--only', 'settings'], { 'tidemark.monitoring.http.port': 0 });
    const [, url] = await until(() => /"url":"([^"]+)".*Serving metrics/.exec(worker.stderr));
    const metrics = await until(async () => {
      const text = await (await fetch(`${url}/metrics`)).text();
      expect(worker.stderr).not.toContain('not authorized');
      return /reading="settings"} 1/.test(text) && text;
    });
    expect(metrics).toContain('server="kafka"');

    await become('import');
    expect(await tm.import(books(2), { flags: ['--profile-name', 'books'] })).toMatchObject({ created: 2 });
    await become('purge');
    await tm.run('purge run');
    await become('replica source');
    const job = await tm.job();
    const names = [];
    for (const system of ['archive', 'purge', 'import', 'replica']) {
      const db = await job.connections.mongo({ url: urlOf(system), option: system });
      names.push(...(await SYSTEM_READINGS[system]({ ...job, db })).map(([name]) => name));
    }
    expect(names).toEqual(expect.arrayContaining(['archive_failed_units', 'purge_deleted_units', 'import_records']));
  } finally {
    await Promise.all([tm.close(), first.close(), root.close()]);
  }
});
