import { Double, Long, MaxKey, MinKey } from 'mongodb';
import { replicaKey } from '../../client';
import { sum } from '../../domain/lists';
import { numbered, Pair, raw } from '../support/replica';
import { readTopic } from '../support/topics';
import { until } from '../support/until';
import { withCode } from '../unit/documents';

async function filled(documents, settings) {
  const tm = new Pair(settings);
  const [source, copy] = [tm.db.collection('things'), tm.copy.collection('things')];
  await Promise.all([tm.all(), source.insertMany(documents), copy.insertMany(documents)]);
  return { tm, source, copy };
}

/** A clock by which every slice is over after its first step. */
function hurried() {
  let ms = 0;
  return { now: () => (ms += 3_600_000) };
}

test('a full verification sends only digests where all is equal, and finds each difference across slices', async () => {
  const { tm, source, copy } = await filled(numbered(26_000, (n) => ({ a: { b: [n, 1] }, text: 'x'.repeat(100) })));
  expect(await tm.verify('things')).toMatchObject({ checked: 26_000, coverage: 1, findings: {} });
  const topics = ['_source_request', '_source_response', `_replica_request.${tm.replica}`, '_replica_response'];
  const sent = (await Promise.all(topics.map((topic) => readTopic(tm.topic(topic))))).flat();
  expect(sum(sent.map(({ value }) => value.length))).toBeLessThan(10_000);

  // On both sides of a range's boundary, and at both ends.
  await copy.deleteMany({ _id: { $in: [0, 2047, 2048, 12_288, 25_999] } });
  await copy.insertMany([{ _id: new MinKey() }, { _id: 2047.5 }, { _id: new MaxKey() }]);
  await copy.updateOne({ _id: 9000 }, { $set: { 'a.b.1': 2 } });
  await copy.updateOne({ _id: 9001 }, { $set: { 'a.b.1': new Double(1) } });
  await copy.replaceOne({ _id: 20_000 }, { text: 'x'.repeat(100), a: { b: [20_000, 1] } });
  await copy.deleteOne({ _id: 20_001 });
  await copy.insertOne({ ...(await source.findOne({ _id: 20_001 })), _id: Long.fromInt(20_001) });
  const report = await tm.verify('things', { repair: true, job: hurried() });
  expect(report).toMatchObject({ checked: 26_003, missing: 5, extra: 3, different: 4, repaired: 12 });
  expect(report.findings).toMatchObject({
    2047: { kind: 'missing' },
    2047.5: { kind: 'extra' },
    9000: { change: 'value', path: 'a.b.1' },
    9001: { change: 'type', path: 'a.b.1' },
    20000: { change: 'order' },
    20001: { change: 'type', path: '_id' },
  });
  await tm.expectSameBytes('things');
});

test('a side that has far more than the other is walked in bounded steps', async () => {
  const { tm, source, copy } = await filled([{ _id: 0 }, { _id: 100_000 }]);
  await Promise.all([copy.insertMany(numbered(8500, undefined, 1)), source.insertOne({ _id: 4000.5 })]);
  expect(await tm.verify('things', { repair: true })).toMatchObject({
    checked: 8503,
    extra: 8500,
    missing: 1,
    repaired: 8501,
  });
  await tm.expectSameBytes('things');

  await copy.drop();
  expect(await tm.verify('things')).toMatchObject({ checked: 3, missing: 3 });
  await source.deleteMany();
  expect(await tm.verify('things')).toMatchObject({ checked: 0, coverage: 1, findings: {} });
});

test('several zones are loaded into one replica and compared with it as one', async () => {
  const tm = new Pair({ zones: ['east', 'west'] });
  const [east, west] = await Promise.all([tm.shard('east'), tm.shard('west'), tm.arch(), tm.target()]);
  for (const [side, { db }] of [east, west].entries()) {
    await db.collection('things').insertMany(numbered(5000).filter(({ _id }) => _id % 2 === side));
  }
  expect(await tm.init('things')).toMatchObject({ loaded: 5000 });
  expect(await tm.verify('things')).toMatchObject({ checked: 5000, coverage: 1, missing: 0, extra: 0 });
  await east.db.collection('things').insertOne({ _id: 1 });
  await west.db.collection('things').deleteOne({ _id: 4001 });
  const { findings, coverage } = await tm.verify('things', { repair: true });
  expect(findings).toEqual({
    1: { kind: 'unknown', cause: expect.stringContaining('ZONE_CONFLICT') },
    4001: { kind: 'extra', repaired: true },
  });
  expect(coverage).toBe(4999 / 5000);
  expect((await tm.init('things')).problems).toEqual([expect.stringContaining('zones may share keys')]);
});

test('a repair goes by what the Source has now, and deletes nothing without its word', async () => {
  const { tm, source, copy } = await filled(numbered(3, (n) => ({ code: n })));
  await copy.createIndex({ code: 1 }, { unique: true });
  await copy.deleteOne({ _id: 0 });
  await copy.insertMany([
    { _id: 'holds the code', code: 0 },
    { _id: 'comes back', code: 9 },
  ]);
  const beforeRepair = () => source.insertOne({ _id: 'comes back', code: 10 });
  expect(await tm.verify('things', { repair: true, beforeRepair })).toMatchObject({
    missing: 1,
    extra: 2,
    repaired: 3,
  });
  await tm.expectSameBytes('things');

  await expect(tm.source({}, 'default', tm.copy)).rejects.toEqual(withCode('BAD_CONFIG', 'is served already'));
  await source.deleteOne({ _id: 1 });
  const anew = () => source.drop().then(() => tm.db.createCollection('things'));
  await expect(tm.verify('things', { repair: true, beforeRepair: anew })).rejects.toEqual(
    withCode('BAD_CONFIG', 'another things'),
  );
  const dropping = tm.verify('things', { repair: true, beforeRepair: () => source.drop() });
  await expect(dropping).rejects.toEqual(withCode('NOT_FOUND', 'no collection things'));
  expect(await copy.countDocuments()).toBe(4);
});

test('V1 has no sample from the Source, and says so when the replica has less', async () => {
  const { tm, copy } = await filled(numbered(2), { api: 'v1' });
  expect(await tm.verify('things', { full: false })).toMatchObject({ checked: 2, warnings: [] });
  await copy.deleteMany();
  expect(await tm.verify('things', { full: false })).toMatchObject({
    checked: 0,
    warnings: [expect.stringContaining('--full')],
  });
});

describe('against a Source of our own', () => {
  async function against(read, documents, sample = []) {
    const tm = new Pair({ zones: ['own'] });
    const copy = tm.copy.collection('things');
    await Promise.all([
      tm.ownSource('own', { read, sample: async () => sample }),
      tm.arch(),
      tm.target(),
      copy.insertMany(documents),
    ]);
    return { tm, copy };
  }
  const objectOf = (document) => ({ key: replicaKey(document._id), data: raw(document) });

  test('a key without an answer is unknown, and is never deleted', async () => {
    const answers = {
      1: [objectOf({ _id: 1 })],
      2: [{ key: '2', deleted: true }],
      3: [],
      4: [{ key: '4', data: raw({ _id: 5 }) }],
      6: [objectOf({ _id: 6 })],
    };
    const read = async (_, keys) => keys.flatMap((key) => answers[key]);
    const { tm, copy } = await against(read, numbered(4, undefined, 1), ['6']);
    const report = await tm.verify('things', { full: false, repair: true, route: { timeoutMs: 3000 } });
    expect(report).toMatchObject({
      mode: 'sample',
      checked: 5,
      missing: 1,
      extra: 1,
      unknown: 2,
      repaired: 2,
      coverage: null,
    });
    expect(report.findings).toMatchObject({
      3: { cause: expect.stringMatching(/^RIM/) },
      4: { cause: expect.stringContaining('whose _id is its key') },
    });
    expect(await copy.distinct('_id')).toEqual([1, 3, 4, 6]);
    await expect(tm.verify('things')).rejects.toEqual(withCode('BAD_USAGE', "--full needs MongoDB's Source"));
  });

  test('only deleted: true deletes', async () => {
    let deleted = false;
    const { tm, copy } = await against(async () => [{ ...objectOf({ _id: 1 }), deleted }], [{ _id: 1 }]);
    expect(await tm.fetch('things', '1')).toBeNull();
    deleted = 'N';
    await expect(tm.fetch('things', '1')).rejects.toEqual(withCode('WORK_FAILED', 'not true or false'));
    expect(await copy.countDocuments()).toBe(1);
  });

  test('a repair that the Source overtakes is made again', async () => {
    const versions = [1, 2];
    const read = async () => [objectOf({ _id: 1, version: versions.shift() ?? 2 })];
    const { tm, copy } = await against(read, [{ _id: 1, version: 0 }]);
    expect(await tm.fetch('things', '1')).toMatchObject({ kind: 'different', repaired: true });
    expect(await copy.findOne()).toEqual({ _id: 1, version: 2 });
  });

  test('a repair that is cancelled while the Source reads deletes nothing', async () => {
    const cancelling = new AbortController();
    const read = async (_, [key]) => {
      if (key === '1') await Promise.allSettled([cancelling.abort(), cancelled]);
      return [{ key, deleted: true }];
    };
    const { tm, copy } = await against(read, numbered(2, undefined, 1));
    const cancelled = tm.step(
      'fetchObject',
      { settings: tm.base('things'), type: 'things', key: '1' },
      { signal: cancelling.signal },
    );
    await expect(cancelled).rejects.toMatchObject({ name: 'AbortError' });
    await until(async () =>
      (await readTopic(tm.topic('_replica_response'))).some(({ headers }) => String(headers.reply) === 'permit'),
    );
    expect(await tm.fetch('things', '2')).toMatchObject({ repaired: true });
    expect(await copy.distinct('_id')).toEqual([1]);
  });

  test('live writes raise no alarm, but a copy that has stopped following them does', async () => {
    // The replica is one write behind on `late` for a moment, on `busy` at every look, and for good on `stuck`.
    let version = 0;
    const read = async (_, keys) => {
      const behind = version++;
      await copy.updateOne({ _id: 'busy' }, { $set: { version: behind } });
      await copy.updateOne({ _id: 'late' }, { $set: { version: Math.min(behind, 1) } });
      return keys.map((_id) => objectOf({ _id, version: _id === 'late' ? 1 : version }));
    };
    const { tm, copy } = await against(
      read,
      ['late', 'busy', 'stuck'].map((_id) => ({ _id, version: 0 })),
    );
    const { findings, different } = await tm.verify('things', { full: false });
    expect(findings).toEqual({
      busy: expect.objectContaining({ kind: 'changing' }),
      stuck: expect.objectContaining({ kind: 'different', path: 'version' }),
    });
    expect(different).toBe(1);
  });
});
