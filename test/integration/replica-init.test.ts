import { setTimeout as sleep } from 'node:timers/promises';
import { replicaKey, startReplicaSource } from '../../client';
import { serveSource } from '../../activities/replica/source/serve';
import { GROUPS, TOPICS } from '../../activities/replica/transport/bus';
import { serve } from '../../activities/replica/transport/server';
import { fragmentsOf } from '../../domain/replica/fragments';
import { fromJava, toJava } from '../../domain/replica/java';
import { NO_TALLY } from '../../domain/replica/findings';
import { sha256 } from '../../domain/sha256';
import { numbered, Pair, raw } from '../support/replica';
import { readTopic } from '../support/topics';
import { until } from '../support/until';
import { withCode } from '../unit/documents';

const objectOf = (document) => ({ key: replicaKey(document._id), data: raw(document) });
const ids = (collection) => collection.distinct('_id');

/** A Source of `count` partitions with one document each. */
const things = (count, more = {}) => ({
  initLoad: jest.fn(async () => 'loading'),
  countPartitions: jest.fn(async () => count),
  loadPartition: jest.fn(async (_, index) => ({ type: 'things', objects: [objectOf({ _id: index })] })),
  abort: jest.fn(async () => undefined),
  ...more,
});

async function withZone(zones = ['own']) {
  const tm = new Pair({ zones });
  await Promise.all([tm.target(), tm.arch()]);
  return tm;
}

test.each([
  ['a Source with a pin is loaded from', { own: 'pin' }, 2],
  ['any other is left alone', undefined, 0],
])('while it is PENDING with a size, %s', async (_, pins, early) => {
  const tm = await withZone();
  const source = things(3, { countPartitions: jest.fn(async () => 'pending') });
  const zone = { zone: 'own', source, inspection: { describe: async () => null }, readyOf: async () => 2 };
  await tm.start((job, onReady) => serveSource(job, { ...zone, onReady }));
  const run = tm.initRun('things', { pendingTimeoutMs: 300 });
  const { loadings } = await tm.step('beginInit', run);
  const slice = (cursor) => tm.step('loadPartitions', { ...run, pins, loading: loadings[0], cursor, estimate: 0 });

  let cursor = await slice({ next: 0, total: null, tally: NO_TALLY });
  // On a slow machine, the time for polling may be over before the first answer is used.
  cursor = await slice(await slice(cursor));
  expect(cursor).toMatchObject({ next: early, total: null, tally: { loaded: early } });
  source.countPartitions.mockResolvedValue(3);
  expect(await slice(cursor)).toMatchObject({ next: 3, total: 3, tally: { loaded: 3 } });
  expect(source.loadPartition.mock.calls.map(([, index]) => index).sort()).toEqual([0, 1, 2]);
});

test('the exported SDK hides polling, cutting and hashing, and ARCH keeps to its bytes in flight', async () => {
  const tm = await withZone();
  let [running, most] = [0, 0];
  const source = things(8, {
    async loadPartition(_, index) {
      most = Math.max(most, ++running);
      await sleep(100);
      running--;
      return { type: 'things', objects: [objectOf({ _id: index, text: 'x'.repeat(1_000_000) })] };
    },
  });
  source.countPartitions.mockResolvedValueOnce('pending').mockRejectedValueOnce(new Error('busy'));
  const sdk = await startReplicaSource({ zone: 'own', types: ['things'], source, settings: tm.settings });
  tm.roles.push(sdk.stop);

  expect(await tm.init('things', { bytesInFlight: 3_500_000 })).toMatchObject({ loaded: 8, failed: 0 });
  expect(await ids(tm.copy.collection('things'))).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  expect([2, 3]).toContain(most);
  expect(source.countPartitions).toHaveBeenCalledTimes(3);
  expect(source.abort.mock.calls).toEqual([['loading']]);
  await expect(tm.init('thing')).rejects.toEqual(withCode('NOT_FOUND', 'The nearest is things.'));

  const sent = (await readTopic(tm.topic('_source_response'))).filter(
    ({ headers }) => String(headers.reply) === 'loadInitBatch',
  );
  const parts = sent.map(({ value }) => fromJava('InitBatchResult', value));
  const [first, second] = parts.filter(({ requestId }) => requestId === parts[0].requestId);
  expect(parts).toHaveLength(16);
  expect(first).toMatchObject({ partCurrent: 0, partTotal: 2, responseId: 0n, zoneId: 'own', entryType: 'things' });
  expect([first.data.length, first.partHash]).toEqual([946_176, sha256(first.data)]);
  expect(second.hash).toBe(sha256(Buffer.concat([first.data, second.data])));
});

describe('against a Source that speaks the protocol badly', () => {
  const estimate = (estimateCode, size) => toJava('EstimateResult', { estimateCode, size });

  function partsOf(request, document, partBytes = 200) {
    const container = { ...objectOf(document), entryType: 'things', version: 0n, operType: 'CREATE', updAttrs: [] };
    const stamp = { requestId: request.id, responseTimestampMs: 0, entryType: 'things', zoneId: 'own' };
    return fragmentsOf(toJava('LoadResult', { code: 'OK', dataContainers: [container] }), partBytes).map((part, i) => ({
      ...stamp,
      ...part,
      responseId: BigInt(i),
    }));
  }
  const send = (request, parts) =>
    request.answer(
      TOPICS.sourceAnswers,
      parts.map((part) => toJava('InitBatchResult', part)),
      { reply: 'loadInitBatch' },
    );

  /** Each request for the one partition goes to the next of `attempts`. Returns the requests. */
  async function scripted(tm, attempts, count = estimate('PS_ADAPTIVE_READY', 1)) {
    const requests = [];
    const results = { initLoad: Buffer.from('"loading"'), getBatchCount: count };
    const handle = async (request) => {
      const { method } = request.headers;
      await request.answer(TOPICS.sourceAnswers, [results[method] ?? Buffer.from('null')], { reply: 'result' });
      if (method === 'loadBatchAsync') await attempts[requests.push(request) - 1]?.(request, requests);
    };
    const service = {
      name: 'own',
      group: GROUPS.source('own'),
      topics: [TOPICS.source],
      answerTopics: [TOPICS.sourceAnswers],
      handle,
    };
    await tm.start((job, onReady) => serve(job, { ...service, onReady }));
    return requests;
  }

  /** Only the partition has the short timeout. */
  async function load(tm, route) {
    const run = tm.initRun('things');
    const {
      loadings: [loading],
    } = await tm.step('beginInit', run);
    const settings = { ...run.settings, route: { ...run.settings.route, ...route } };
    return tm.step('loadPartitions', {
      ...run,
      settings,
      loading,
      estimate: 1,
      cursor: { next: 0, total: 1, tally: NO_TALLY },
    });
  }

  test('a corrupt or silent partition is asked for under a new id, and late or doubled parts are dropped', async () => {
    const tm = await withZone();
    const stale = { _id: 1, state: 'stale' };
    const flipped = (part) => ({ ...part, data: Buffer.from(part.data).fill(0, 0, 1) });
    const requests = await scripted(tm, [
      (request) =>
        send(
          request,
          partsOf(request, stale).map((part, i) => (i === 0 ? flipped(part) : part)),
        ),
      (request) =>
        send(
          request,
          partsOf(request, stale).map((part) => ({ ...part, hash: sha256('other') })),
        ),
      (request) => send(request, partsOf(request, stale).slice(1)),
      async (request, [, , silent]) => {
        await send(silent, partsOf(silent, stale));
        const parts = partsOf(request, { _id: 1, state: 'fresh' }, 60).reverse();
        // Together they take longer than the timeout.
        for (const part of parts) await Promise.all([send(request, [part, part]), sleep(3000 / (parts.length - 1))]);
      },
    ]);
    expect(await load(tm, { timeoutMs: 2500 })).toMatchObject({ next: 1, tally: { loaded: 1 } });
    expect(new Set(requests.map(({ id }) => id)).size).toBe(4);
    expect(await tm.copy.collection('things').find().toArray()).toEqual([{ _id: 1, state: 'fresh' }]);
  });

  test('PS_DEFAULT is an error, and so is a partition that never comes', async () => {
    const tm = await withZone();
    const requests = await scripted(tm, [], estimate('PS_DEFAULT', null));
    await expect(tm.init('things')).rejects.toEqual(withCode('WORK_FAILED', 'answered PS_DEFAULT'));
    await expect(load(tm, { timeoutMs: 1000, attempts: 2 })).rejects.toEqual(
      withCode('WORK_FAILED', 'partition 0 of things in zone own after 2 attempts'),
    );
    expect(requests).toHaveLength(2);
  });
});

test('a slice that is run again loads only what is unfinished, and counts everything once', async () => {
  const tm = await withZone();
  const source = things(6);
  const load = source.loadPartition.getMockImplementation();
  source.loadPartition.mockImplementation((id, index) =>
    index === 5 ? Promise.reject(new Error('down')) : load(id, index),
  );
  await tm.ownSource('own', source);
  const run = tm.initRun('things', { route: { attempts: 1 } });
  const begun = await tm.step('beginInit', run);
  await expect(tm.load(run, begun)).rejects.toEqual(withCode('WORK_FAILED', 'down'));
  source.loadPartition.mockClear().mockImplementation(load);
  expect(await tm.load(run, begun)).toMatchObject({ loaded: 6 });
  expect(source.loadPartition.mock.calls).toEqual([['loading', 5]]);
});

test('a replica that is dropped during a load is reported, and a load that cannot begin is aborted', async () => {
  const tm = await withZone(['own', 'broken']);
  const source = things(1);
  await Promise.all([
    tm.ownSource('own', source),
    tm.ownSource('broken', { initLoad: () => Promise.reject(new Error('down')) }),
  ]);
  await expect(tm.init('things', { route: { attempts: 1 } })).rejects.toEqual(withCode('WORK_FAILED', 'down'));
  expect(source.abort).toHaveBeenCalledTimes(1);
  source.countPartitions.mockImplementation(() => tm.copy.dropCollection('things').then(() => 1));
  const { problems } = await tm.init('things', { route: { zones: ['own'] } });
  expect(problems).toEqual([expect.stringContaining('was dropped in the replica')]);
});

test('a stale partition undoes no repair, and none is stored once its Init has ended', async () => {
  const tm = await withZone();
  const held = [];
  const source = things(1, {
    loadPartition: () =>
      new Promise((resolve) =>
        held.push(() => resolve({ type: 'things', objects: numbered(3, () => ({ v: 'old' })).map(objectOf) })),
      ),
    read: async (_, keys) =>
      keys.map((key) => (key === '0' ? { key, deleted: true } : objectOf({ _id: Number(key), v: 'new' }))),
  });
  await tm.ownSource('own', source);
  const loading = tm.init('things');
  await until(() => held.length === 1);
  expect([await tm.fetch('things', '0'), await tm.fetch('things', '1')]).toMatchObject([null, { repaired: true }]);
  held[0]();
  await loading;
  const copy = tm.copy.collection('things');
  expect(await copy.find().sort({ _id: 1 }).toArray()).toEqual([
    { _id: 1, v: 'new' },
    { _id: 2, v: 'old' },
  ]);

  await copy.deleteMany();
  const run = tm.initRun('things');
  const begun = await tm.step('beginInit', run);
  const late = tm.load(run, begun);
  await until(() => held.length === 2);
  await tm.step('abortInit', { ...run, loadings: begun.loadings });
  held[1]();
  await expect(late).rejects.toEqual(withCode('WORK_FAILED', 'has ended'));
  expect(await copy.countDocuments()).toBe(0);
});

test('partitions are cut by bytes, however unevenly the documents are sized', async () => {
  const tm = await new Pair({ 'source.partition-bytes': 1_000_000 }).all();
  // More than one batch of sizes: some 8,800 small documents fill a partition, and so does each large one.
  await tm.db.collection('orders').insertMany(numbered(21_000, (n) => (n < 3 ? { text: 'x'.repeat(999_900) } : {})));
  const run = tm.initRun('orders');
  const {
    loadings: [loading],
  } = await tm.step('beginInit', run);
  let cursor = { next: 0, total: null, tally: NO_TALLY };
  while (cursor.next !== cursor.total)
    cursor = await tm.step('loadPartitions', { ...run, loading, cursor, estimate: 0 });
  // The newest document is a partition of its own.
  expect(cursor).toMatchObject({ total: 3 + 3 + 1, tally: { loaded: 21_000 } });
});

test('a document or an index that the replica refuses stops nothing else, and Init deletes nothing', async () => {
  const tm = await new Pair({ 'source.partition-bytes': 500 }).all();
  const [orders, copy] = [tm.db.collection('orders'), tm.copy.collection('orders')];
  await orders.insertMany(numbered(20, (n) => ({ n, code: n })));
  await orders.createIndexes([
    { key: { code: 1 }, unique: true },
    { key: { at: 1 }, expireAfterSeconds: 60 },
  ]);
  await tm.copy.createCollection('orders', { validator: { n: { $ne: 7 } } });
  await copy.insertMany([
    { _id: 3, n: 'old' },
    { _id: 'extra', code: 4 },
  ]);
  expect(await tm.init('orders')).toEqual({
    loaded: 19,
    failed: 1,
    failures: [{ key: '7', cause: "the replica's validator refuses it" }],
    problems: ['The index code_1 was not copied: DuplicateKey.'],
  });
  expect([await copy.countDocuments(), await copy.findOne({ _id: 3 })]).toEqual([20, { _id: 3, n: 3, code: 3 }]);
  expect((await copy.indexes()).at(-1)).toMatchObject({ name: 'at_1', expireAfterSeconds: 60 });
  for (const name of ['replicaLoadings', 'replicaPartitions']) expect(await ids(tm.db.collection(name))).toEqual([]);

  const collation = { locale: 'en', strength: 2 };
  const names = await tm.db.createCollection('names', { collation });
  await names.insertMany(['a', 'B', 'c', 'D', 'é', 'F', 'g', 'H', 'i', 'J'].map((_id) => ({ _id })));
  await names.createIndex({ code: 1 }, { collation: { locale: 'simple' } });
  expect(await tm.init('names')).toMatchObject({ loaded: 10 });
  expect(await tm.copy.collection('names').indexes()).toEqual(await names.indexes());
  await tm.expectSameBytes('names');
  await tm.copy.collection('names').deleteOne({ _id: 'D' });
  expect(await tm.verify('names', { repair: true })).toMatchObject({ checked: 10, missing: 1, repaired: 1 });
  await tm.copy.dropCollection('names');
  await tm.copy.createCollection('names');
  await expect(tm.verify('names')).rejects.toEqual(withCode('BAD_INPUT', 'another collation'));
  await tm.db.createCollection('view', { viewOn: 'orders' });
  await expect(tm.init('view')).rejects.toEqual(withCode('BAD_INPUT', 'is a view'));
});
