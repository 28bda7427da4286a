import { countDocuments, seed } from '../support/data';
import { Deployment, servers } from '../support/deployment';
import { until } from '../support/until';

test('the demo starts afresh after one that was killed while it purged, and ignores the database in the environment', async () => {
  const tm = new Deployment();
  await seed(tm.db, 1);
  const killed = tm.spawn(['demo']);
  await until(() => killed.stderr.includes('Purging'), 280_000);
  killed.child.kill('SIGKILL');
  await killed.ended;
  expect(await tm.run('demo')).toMatchObject({
    ui: servers.ui,
    archive: { archived: 2993 },
    purge: { unitOfWorksDeleted: 1795 },
    vault: { ok: true, bundles: 2993 },
    replica: { loaded: 1205 },
    repair: { missing: 1, different: 1, extra: 0, repaired: 2 },
    settings: { status: 'APPLIED', version: 1, approvedBy: 'bob' },
    import: { status: 'COMMITTED', created: 3, storedProfile: { name: 'overlay', version: 1 } },
  });
  expect(await countDocuments(tm.db)).toBe(12);
}, 600_000);
