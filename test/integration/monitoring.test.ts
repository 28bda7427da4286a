import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { SelectionStore } from '../../activities/archive/selection-state';
import { backlogAgeMs } from '../../activities/monitor/archive';
import { reportExpiry } from '../../activities/purge/ttl/tasks';
import { Reports } from '../../activities/replica/arch/reports';
import { NO_COUNTS } from '../../domain/replica/findings';
import { archiveSettings } from '../../platform/archive/index';
import { expirySettings } from '../../platform/purge/index';
import { METRICS } from '../../workers/monitor/exposition';
import { DAY, HOUR, idOf, OLD, OLD_DAY, seed, today } from '../support/data';
import { Deployment, servers } from '../support/deployment';
import { books, Importer } from '../support/importing';
import { until } from '../support/until';

const MARKUP = '<img src=x> & "co"';
const PORT = { 'tidemark.monitoring.http.port': 0 };

const urlOf = (worker) => /"url":"([^"]+)".*Serving metrics/.exec(worker.stderr)[1];

/** By name and labels, without the prefix and the deployment. */
async function scrape(url) {
  const samples = (await (await fetch(`${url}/metrics`)).text()).matchAll(
    /^tidemark_(\w+)\{deployment="\w+",?(.*)\} (.+)$/gm,
  );
  return Object.fromEntries([...samples].map(([, name, labels, value]) => [`${name} ${labels}`.trim(), +value]));
}

const wholeScrape = (url, isDone = () => true) =>
  until(async () => {
    const seen = await scrape(url);
    return (
      Object.entries(seen).every(([name, ok]) => ok || !/^(reading_ok|server_up)/.test(name)) && isDone(seen) && seen
    );
  });

test('the report, the overview and the metrics agree with what was done', async () => {
  const tm = new Importer({ 'ods.purging.retention-period': '2D', 'tidemark.settings.types': { flag: {} } });
  await seed(tm.db, 12, { finishedMs: (n) => OLD + (n < 5 ? 0 : HOUR) + n });
  const url = urlOf(await tm.worker(PORT, 'archive,purge,import,settings,replica'));
  await tm.run(['hold', 'add', idOf(3), '--reason', MARKUP]);
  await Promise.all([tm.run(`archive run --from ${OLD_DAY}`), tm.import(books(3))]);
  await tm.run('purge run');
  const verified = { ...NO_COUNTS, checked: 9, missing: 2, repaired: 1, coverage: 1, mode: 'full', warnings: [] };
  const finishedAt = '2024-05-17T00:00:00.000Z';
  await new Reports(tm.db, tm.name).save({ ...verified, run: 'r', type: MARKUP, replica: 'copy', finishedAt });
  await tm.db.collection('captureDeadLetters').insertMany([{ deployment: tm.name }, { deployment: 'another' }]);

  const file = tm.path('report.html');
  expect((await tm.run(['report', '--html', file])).sections).toMatchObject({
    archive: { summary: expect.stringMatching(/^12 units archived; 0 failed/) },
    purge: { state: 'ok', summary: `11 units purged; 1 kept on ${today()}` },
    holds: { state: 'ok', summary: '1 in force; 0 released in the period' },
    vault: { state: 'ok', summary: expect.stringContaining('12 bundles') },
    replica: { state: 'attention', summary: '0 of 1 match; 9 keys checked' },
    import: { state: 'ok', summary: '3 records imported; 1 job, 0 with errors, 0 stalled' },
    settings: { state: 'attention', summary: '0 approvals pending; 0 changes waiting, 1 dead letter' },
  });
  const page = readFileSync(file, 'utf8');
  for (const bar of [`${OLD_DAY} 00:00: 5 bundles`, `${OLD_DAY} 01:00: 7 bundles`, ': 11 purged', ': 3 created']) {
    expect(page).toContain(`${bar}</title></rect>`);
  }
  expect(page.split('&#60;img src=x&#62; &#38; &#34;co&#34;')).toHaveLength(3);
  expect(page).not.toMatch(/<img|<script|<link|https?:|NaN|undefined/);

  const segment = readdirSync(tm.vault, { recursive: true }).find((name) => name.endsWith('.gz'));
  rmSync(join(tm.vault, segment));
  expect((await tm.run(['report', '--html', file])).sections.vault.state).toBe('attention');
  expect(readFileSync(file, 'utf8')).toContain(segment);

  const { stdout } = await tm.command(['status']);
  expect(stdout).toMatch(/^purge +\S+ finished, deleted 11 of 11, kept 1$/m);
  expect(stdout).toMatch(/^import +1 job in 24 hours: 0 running, 0 stalled, 0 with errors$/m);
  expect(stdout).toMatch(/^settings +capture .*, 1 dead letter$/m);
  expect(stdout).toContain(`0 of 1 match (not ${MARKUP}), last verified 2024-05-17 00:00 UTC`);

  const calm = await wholeScrape(url);
  expect(calm).toMatchObject({
    archive_backlog_age_seconds: 0,
    archive_units_per_second: 12 / 300,
    purge_deleted_units: 11,
    'purge_kept_units reason="held"': 1,
    'import_records outcome="created"': 3,
    settings_dead_letters: 1,
    'replica_differences type="<img src=x> & \\"co\\"",replica="copy"': 1,
    'failed_workflows system="purge"': 0,
  });
  expect(new Set(Object.keys(calm).map((name) => name.split(' ')[0]))).toEqual(new Set(Object.keys(METRICS)));

  // A late unit, a message that nobody reads, and a purge that the worker refuses.
  await seed(tm.db, 1, { first: 12 });
  const lag = Object.keys(calm).find((name) => name.includes('tidemark-archiver'));
  const kafka = await (await tm.job()).connections.kafka();
  await kafka.publisher(/topic="(.+)"/.exec(lag)[1]).publish([{ key: 'k', value: Buffer.from('{}') }]);
  const other = new Deployment({ ...tm.settings });
  await seed(other.db, 1);
  await other.run('purge run --detach');
  const dueForS = () => Math.floor((Date.now() - OLD - 3 * HOUR) / 1000);
  const least = dueForS();
  const troubled = await wholeScrape(url, (seen) => seen['failed_workflows system="purge"'] === 1);
  expect(troubled[lag]).toBe(calm[lag] + 1);
  expect(troubled['activity_failures_total system="purge"']).toBeGreaterThan(
    calm['activity_failures_total system="purge"'],
  );
  expect(troubled.archive_backlog_age_seconds).toBeGreaterThanOrEqual(least);
  expect(troubled.archive_backlog_age_seconds).toBeLessThanOrEqual(dueForS());
});

test('a report on nothing says so, writes nothing to the database, and replaces no file of the user’s', async () => {
  const tm = new Importer();
  const { sections } = await tm.run(['report', '--html', tm.path('report.html')]);
  expect(Object.values(sections).map(({ state }) => state)).toEqual(Array(7).fill('unused'));
  expect(await tm.db.collections()).toEqual([]);
  const unchecked = await tm.run(['report', '--html', tm.path('report.html'), '--no-vault-check']);
  expect(unchecked.sections.vault.state).toBe('unchecked');

  const own = tm.file('index.html', '<p>Mine');
  for (const path of [own, tm.folder, tm.path('absent/report.html')]) {
    expect((await tm.run(['report', '--html', path], {}, 2)).error.message).toContain(path);
  }
  expect(readFileSync(own, 'utf8')).toBe('<p>Mine');
});

test('in TTL mode the report and the overview show what is due, and a vault out of reach is a finding', async () => {
  const tm = new Importer({ 'ods.purging.mode': 'TTL' });
  const nowMs = Date.now();
  await tm.parents.insertOne({ expiresAt: new Date(nowMs + DAY) });
  const job = await tm.job({}, { now: () => nowMs });
  const { expiryDate } = await reportExpiry(job, { settings: expirySettings(job.connections.config, tm.name) });
  const notAFolder = { 'tidemark.vault.location': tm.file('vault', 'text') };
  expect((await tm.run(['report', '--html', tm.path('report.html')], notAFolder)).sections).toMatchObject({
    purge: { state: 'ok', summary: expect.stringMatching(/^1 unit due/) },
    vault: { state: 'attention', summary: 'Not checked; the vault could not be read' },
  });
  expect((await tm.command(['status'])).stdout).toContain(`TTL mode. Due to expire on ${expiryDate}: 1 unit.`);
});

test('with eligible journey types, the age of the backlog is that of the next window', async () => {
  const tm = new Deployment({ 'ipf.archiver.candidate-selection.eligible-journey-types': ['PAYMENT'] });
  const job = await tm.job({}, { now: () => OLD + 10 * HOUR });
  const settings = archiveSettings(job.connections.config, tm.name);
  expect(await backlogAgeMs(job, settings)).toBeNull();
  await new SelectionStore(job, settings.model).create(OLD / HOUR);
  expect(await backlogAgeMs(job, settings)).toBe(7 * HOUR);
});

test('while MongoDB is silent a worker is healthy but not ready, and still gives its other metrics', async () => {
  const tm = new Deployment(PORT);
  const mongo = new URL(servers.mongo);
  const [sockets, address] = [[], { host: mongo.hostname, port: Number(mongo.port) }];
  let isSilent = false;
  const relay = createServer((near) => {
    const far = connect(address);
    near.pipe(far).pipe(near);
    for (const socket of [near, far]) sockets.push(socket.on('error', () => undefined));
    if (isSilent) near.cork();
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  try {
    tm.env.TIDEMARK_MONGO_URL = `mongodb://127.0.0.1:${relay.address().port}/${tm.name}?directConnection=true`;
    const url = urlOf(await tm.worker({}, 'purge'));
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
    await until(async () => (await fetch(`${url}/readyz`)).ok);

    isSilent = true;
    for (const socket of sockets) socket.cork();
    const [health, readiness, metrics] = await Promise.all([
      fetch(`${url}/healthz`),
      fetch(`${url}/readyz`),
      scrape(url),
    ]);
    expect([health.status, readiness.status]).toEqual([200, 503]);
    expect(await readiness.json()).toMatchObject({ working: true, servers: { mongodb: false } });
    expect(metrics).toMatchObject({
      'server_up server="mongodb"': 0,
      'reading_ok reading="purge"': 0,
      'activity_failures_total system="purge"': 0,
    });

    isSilent = false;
    for (const socket of sockets) socket.uncork();
    await until(async () => (await fetch(`${url}/readyz`)).ok);
  } finally {
    relay.close();
    for (const socket of sockets) socket.destroy();
  }
});

test('a purge that never ended, or that is enabled and has missed a day, needs attention', async () => {
  const tm = new Importer();
  await seed(tm.db, 1);
  await tm.run('purge run');
  const reports = tm.db.collection('purgeReports');
  const stored = await reports.findOne();
  const verdict = async (daysAgo, status, enabled, days = '30') => {
    const day = new Date(Date.now() - daysAgo * DAY).toISOString().slice(0, 10);
    await reports.deleteMany({});
    await reports.insertOne({ ...stored, _id: `${stored.scope}/${day}`, executionDate: new Date(day), status });
    const command = ['report', '--html', tm.path('report.html'), '--days', days];
    return (await tm.run(command, { 'ods.purging.enabled': enabled })).sections.purge.state;
  };
  expect([await verdict(0, 'RUNNING', true), await verdict(1, 'RUNNING', false)]).toEqual(['ok', 'attention']);
  expect([await verdict(1, 'FINISHED', true), await verdict(2, 'FINISHED', false)]).toEqual(['ok', 'ok']);
  expect([await verdict(2, 'FINISHED', true), await verdict(9, 'FINISHED', true, '7')]).toEqual([
    'attention',
    'attention',
  ]);
});

test('the report does not call a day’s purge checked if an earlier run of it deleted unchecked', async () => {
  const tm = new Importer({ 'ods.purging.retention-period': '2D', 'tidemark.archive.everything': true });
  const checked = async () => {
    await tm.run(['report', '--html', tm.path('report.html')]);
    return />(yes|no|partly)</.exec(readFileSync(tm.path('report.html'), 'utf8'))[1];
  };
  await seed(tm.db, 2);
  await tm.run('purge run');
  await tm.run('purge run', { 'tidemark.purge.verify': true });
  expect(await checked()).toBe('no');
  await tm.db.collection('purgeReports').updateOne({}, { $set: { unitOfWorksDeleted: 3 } });
  expect(await checked()).toBe('partly');
});
