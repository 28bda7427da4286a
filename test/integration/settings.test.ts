import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SettingStore } from '../../activities/settings/store';
import { catchUp } from '../../activities/settings/tasks';
import { captureSettings } from '../../platform/settings';
import { serveSettings } from '../../workers/settings';
import { range } from '../support/data';
import { Settings } from '../support/settings';
import { until } from '../support/until';

const PORT = { 'tidemark.settings.http.port': 0 };
const folder = mkdtempSync(join(tmpdir(), 'tidemark-settings-'));
afterAll(() => rmSync(folder, { recursive: true }));

const sync = (tm) => catchUp(tm.local, captureSettings(tm.local.connections.config, tm.name));
const caller = (url, headers) => async (method, path, body) => {
  const text = typeof body === 'object' ? JSON.stringify(body) : body;
  const response = await fetch(url + path, {
    method,
    headers: { 'content-type': 'application/json', ...headers },
    body: text,
  });
  return { ...(await response.json()), http: response.status };
};

test('the command line needs no worker', async () => {
  const tm = await Settings.open();
  const file = join(folder, 'fee.json');
  const payload = { n: 1, '$a.b': 'é' };
  writeFileSync(file, `\uFEFF${JSON.stringify(payload)}\r\n`, 'utf16le');
  const rival = await tm.put('fee', 'k', { n: 2 });
  const { approvalId } = await tm.run(['settings', 'put', 'fee', 'k', file, '--as', 'alice']);
  expect((await tm.run(`settings approve ${approvalId} --as ALICE`, {}, 2)).error.message).toContain('someone else');
  expect(await tm.run(`settings approve ${approvalId} --as bob`)).toMatchObject({ status: 'APPLIED' });
  expect(await tm.run(`settings approve ${rival.approvalId} --as bob`, {}, 1)).toMatchObject({ status: 'CONFLICT' });
  expect(await tm.run('settings history fee k')).toMatchObject([
    { version: 1, status: 'ACTIVE', payload, approvedBy: 'bob' },
  ]);
  expect(await tm.rows.countDocuments()).toBe(1);
});

test('deleting a scheduled version says so, and keeps the current one', async () => {
  const tm = await Settings.open();
  await tm.put('flag', 'k', 1);
  const file = join(folder, 'later.json');
  writeFileSync(file, '2');
  await tm.run(['settings', 'put', 'flag', 'k', file, '--from', '2999-01-01']);
  const { stdout } = await tm.command(['settings', 'delete', 'flag', 'k', '--scheduled']);
  expect(stdout).toContain('Deleted the scheduled version 2 of');
  expect(await tm.run('settings get flag k')).toMatchObject({ version: 1, payload: 1 });
});

test('a worker serves the API to those with the right, applies their approvals, and logs no token', async () => {
  const users = { alice: ['read', 'write', 'approve'], bob: ['approve'], eve: ['read'] };
  const tokenOf = (name) => `${name}-0123456789abcdef`;
  const declared = Object.entries(users).map(([name, rights]) => [
    name,
    { name: `${name}@example.com`, token: tokenOf(name), rights },
  ]);
  const tm = await Settings.open('change-streams', {
    ...PORT,
    'tidemark.settings.http.users': Object.fromEntries(declared),
  });
  const worker = tm.spawn(['worker', '--only', 'settings']);
  const [, url] = await until(() => /"url":"(.+?)"/.exec(worker.stderr));
  const [alice, bob, eve, stranger] = [...Object.keys(users), 'nobody'].map((name) =>
    caller(url, { authorization: `Bearer ${tokenOf(name)}`, 'x-tidemark-user': 'mallory' }),
  );
  const create = ['POST', '/settings-objects/fee', { logicalUniqueKey: 'a/é', payload: { n: 1 } }];
  expect([
    (await stranger(...create)).http,
    (await eve(...create)).http,
    (await bob('GET', '/settings-objects/fee')).http,
  ]).toEqual([401, 403, 403]);
  const { approvalId, ...proposed } = await alice(...create);
  expect(proposed).toMatchObject({ http: 202, status: 'PENDING', createdBy: 'alice@example.com' });
  expect(await eve('GET', '/settings-objects/approvals/fee')).toMatchObject({ settings: [{ approvalId }], next: null });
  const decisions = [];
  for (const user of [alice, eve, bob, bob])
    decisions.push((await user('POST', `/approvals/${approvalId}/approve`)).http);
  expect(decisions).toEqual([403, 403, 202, 409]);
  await until(async () => (await eve('GET', `/approvals/${approvalId}`)).status === 'APPLIED');
  const path = `/settings-objects/fee/${encodeURIComponent('a/é')}`;
  const update = await alice('PUT', path, { payload: { n: 2 }, requiresApproval: false });
  expect(update).toMatchObject({ http: 202, diff: [{ path: '/n', from: 1, to: 2 }] });
  expect(await bob('POST', `/approvals/${update.approvalId}/reject`)).toMatchObject({ http: 200, status: 'REJECTED' });
  expect(await eve('GET', path)).toMatchObject({ version: 1, payload: { n: 1 }, approvedBy: 'bob@example.com' });
  expect(await tm.run('settings check')).toMatchObject({
    ok: true,
    checked: { settings: 1, approvals: 2, history: 1 },
  });
  worker.child.kill('SIGTERM');
  expect(await worker.ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining('0123456789abcdef') });
});

describe('without tokens, the API', () => {
  let tm, api, call;
  beforeEach(async () => {
    tm = await Settings.open('change-streams', PORT);
    api = await serveSettings(tm.local.connections);
    call = caller(api.url, { 'x-tidemark-user': 'alice' });
  });
  afterEach(() => api.close());

  test('creates, schedules, pages and deletes, as its OpenAPI document says', async () => {
    const { paths, components } = await call('GET', '/openapi.json');
    expect(Object.values(paths).flatMap(Object.keys)).toHaveLength(11);
    const { http, ...created } = await call('POST', '/settings-objects/flag', {
      logicalUniqueKey: 'history',
      payload: null,
      processingEntity: 'A',
    });
    expect([http, Object.keys(created).sort()]).toEqual([
      201,
      Object.keys(components.schemas.Setting.properties).sort(),
    ]);
    const path = '/settings-objects/flag/history';
    expect((await call('GET', `${path}?processingEntity=B`)).http).toBe(404);
    expect(await call('PUT', path, { payload: '1', activeFromDate: '2999-01-01T00:00:00.123456Z' })).toMatchObject({
      status: 'SCHEDULED',
      payload: '1',
    });
    expect(await call('GET', path)).toMatchObject({ payload: null, activeToDate: '2999-01-01T00:00:00.123Z' });
    expect(await call('DELETE', `${path}?scheduled=true`)).toMatchObject({ http: 200, payload: '1' });
    expect(await call('DELETE', `${path}?requiresApproval=true`)).toMatchObject({ http: 202, approvalType: 'DELETE' });
    expect((await call('GET', '/settings-objects/approvals/flag/')).settings).toHaveLength(1);
    await sync(tm);
    expect(await call('DELETE', path)).toMatchObject({ http: 200, status: 'INACTIVE', version: 1 });
    const first = await call('GET', `${path}/history?limit=1`);
    expect(first.settings).toMatchObject([{ status: 'ACTIVE' }]);
    expect(await call('GET', `${path}/history?after=${first.next}`)).toMatchObject({
      settings: [{ status: 'INACTIVE' }],
      next: null,
    });
  });

  test('refuses what is wrong, says why, and stores nothing', async () => {
    await tm.put('flag', 'taken', 1);
    const refused = async (type, body, http, words) =>
      expect(await call('POST', `/settings-objects/${type}`, body)).toMatchObject({
        http,
        error: { message: expect.stringContaining(words) },
      });
    const body = (more) => ({ logicalUniqueKey: 'k', payload: 1, ...more });
    await refused('fees', body(), 404, 'Did you mean fee?');
    await refused('fee', body({ payload: { n: '1' } }), 400, '/n must be integer');
    await refused('flag', body({ requireApproval: true }), 400, 'requireApproval');
    await refused('flag', body({ logicalUniqueKey: { $gt: '' } }), 400, 'must be string');
    await refused('flag', body({ logicalUniqueKey: 'taken' }), 409, 'exists already');
    for (const activeFromDate of ['01/02/2030', ''])
      await refused('flag', body({ activeFromDate }), 400, 'activeFromDate must be');
    await refused('flag', body({ payload: 'x'.repeat(600_000) }), 413, '512 KiB');
    await refused('flag', '{"logicalUniqueKey":"k","payload":9007199254740993}', 400, 'would be rounded');
    expect((await call('GET', '/settings-objects/flag/history/taken?after=x')).http).toBe(400);
    expect((await call('DELETE', '/settings-objects/flag/taken', { requiresApproval: true })).http).toBe(400);
    expect((await caller(api.url)('DELETE', '/settings-objects/flag/taken')).http).toBe(401);
    const elsewhere = await new Promise((resolve) =>
      get(`${api.url}/settings-objects/flag`, { headers: { host: 'example.com' } }, resolve),
    );
    expect(elsewhere.resume().statusCode).toBe(403);
    expect([await tm.values.countDocuments(), await tm.approvals.countDocuments()]).toEqual([1, 0]);
  });
});

test('writers that race each other and capture lose no version', async () => {
  const tm = await Settings.open();
  tm.capture();
  await Promise.all(range(12).map((n) => tm.put('flag', 'k', n)));
  const rows = await tm.recorded('flag/k');
  expect(rows.map(([, version]) => version - 1)).toEqual(range(12));
  expect(rows.map(([, , n]) => n).sort((a, b) => a - b)).toEqual(range(12));
});

test('settings that are written together each get their own version, unless another writer came first', async () => {
  const tm = await Settings.open();
  const keys = ['a', '$b', 'c'];
  for (const key of keys) await tm.put('flag', key, 0);
  await sync(tm);
  const steps = (await tm.values.find().toArray()).map((before) => ({
    before,
    after: { ...before, revision: 2, current: { ...before.current, payload: `"${before._id}"`, createdBy: '$me' } },
  }));
  await tm.put('flag', 'c', 'first');
  expect(await new SettingStore(tm.db).advance(steps)).toBe(false);
  expect((await tm.reader.list('flag')).settings.map(({ payload, createdBy }) => [payload, createdBy])).toEqual([
    ['flag/$b', '$me'],
    ['flag/a', '$me'],
    ['first', 'alice'],
  ]);
});

test('the check finds each kind of disagreement, and none in changes that only wait', async () => {
  const tm = await Settings.open();
  const ids = {};
  for (const key of ['edited', 'lost', 'forged', 'own', 'sound']) ids[key] = await tm.grant(key, { n: 1 });
  await tm.put('quiet', 'k', 1);
  await sync(tm);
  await tm.grant('late', { n: 1 });
  await tm.put('flag', 'late', 1);
  expect(await tm.check()).toMatchObject({
    problems: 0,
    waiting: 2,
    checked: { settings: 7, approvals: 6, history: 5 },
  });

  await tm.values.updateOne({ _id: 'fee/edited' }, { $set: { 'current.payload': '{"n":2}' } });
  await tm.rows.deleteOne({ setting: 'fee/lost' });
  await tm.approvals.updateOne({ _id: ids.forged }, { $set: { status: 'REJECTED' } });
  await tm.approvals.updateOne({ _id: ids.own }, { $set: { decidedBy: 'Alice' } });
  await tm.rows.insertOne({ _id: 'stray', setting: 'fee/stray', sequence: 1 });
  tm.local.now = () => Date.now() + 600_000;
  expect((await tm.check()).examples.map(({ setting, problem }) => `${setting} ${problem}`).sort()).toEqual([
    'fee/edited historyDiffers',
    'fee/forged approvalDiffers',
    'fee/late overdue',
    'fee/lost approvalNotApplied',
    'fee/lost historyIncomplete',
    'fee/own selfApproved',
    'fee/stray historyOrphaned',
    'flag/late overdue',
  ]);
});
