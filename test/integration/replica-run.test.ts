import { Binary, Decimal128, Double, Long, MaxKey, MinKey, ObjectId, Timestamp, UUID } from 'mongodb';
import { field } from '../../domain/bson';
import { sha256 } from '../../domain/sha256';
import { mongoUrl } from '../support/deployment';
import { bytesOf, numbered, Pair, putRaw, raw, under } from '../support/replica';
import { until } from '../support/until';

const HEX = '65a000000000000000000001';
const IDS = [
  ...[1, '1', 1.5, -7, Long.fromString('9007199254740993'), Decimal128.fromString('2.25'), NaN, Infinity],
  ...['', 'ключ 🔑', '"1"', 'null', HEX, new ObjectId(HEX), new Date(0), new Date(-1), null, true],
  ...[new UUID(), new Binary(Buffer.from('ab'), 128), { a: 1, b: 2 }, { b: 2, a: 1 }, {}, new MinKey(), new MaxKey()],
];
const awkward = (_id) =>
  raw(
    new Map([
      ['_id', _id],
      ['b', new Double(1)],
      ['2', Long.fromString('9007199254740993')],
      ['1', new Double(-0)],
      ['nan', NaN],
      ['never', new Timestamp(0n)],
      ['$dollar', { 'with.dot': 1 }],
    ]),
  );

test('one terminal loads, verifies and repairs awkward collections, byte for byte', async () => {
  // Each document is a partition, so that every kind of _id is a boundary.
  const tm = new Pair({ 'source.partition-bytes': 1 });
  const secret = 'appName=s3cr3t';
  const replica = (command, exitCode) =>
    tm.run(['replica', ...command.split(' '), '--to', `${tm.to}&${secret}`], {}, exitCode);
  await putRaw(tm.db, 'mixed', IDS.map(awkward));
  await putRaw(tm.db, 'large', [raw({ _id: 1, text: 'x'.repeat(16 * 1024 * 1024 - 30) })]);
  await tm.db.createCollection('empty');
  await tm.db.collection('mixed').createIndex(
    new Map([
      ['b', 1],
      ['2', -1],
    ]),
    { name: 'odd', sparse: true },
  );

  const loaded = await replica('init mixd mixed large empty', 1);
  expect(loaded).toMatchObject({
    loaded: IDS.length + 1,
    types: [
      { type: 'mixd', error: { code: 'NOT_FOUND', message: expect.stringContaining('Did you mean mixed?') } },
      { type: 'mixed', loaded: IDS.length, partitions: IDS.length },
      { type: 'large', loaded: 1 },
      { type: 'empty', loaded: 0 },
    ],
  });
  await tm.expectSameBytes('mixed');
  const large = (db) => bytesOf(db, 'large').then((all) => all.map(sha256));
  expect(await large(tm.copy)).toEqual(await large(tm.db));
  const indexes = async (db) => field((await db.command({ listIndexes: 'mixed' }, { raw: true })).cursor, 'firstBatch');
  expect(await indexes(tm.copy)).toEqual(await indexes(tm.db));
  const client = await (await tm.job()).connections.temporal();
  const history = await client.workflow.getHandle(loaded.workflowId).fetchHistory();
  const [input] = history.events[0].workflowExecutionStartedEventAttributes.input.payloads;
  expect(Buffer.from(input.data).toString()).toContain(tm.replica);
  expect(Buffer.from(input.data).toString()).not.toMatch(/mongodb:|s3cr3t/);

  const mixed = tm.copy.collection('mixed');
  await mixed.deleteMany({ _id: { $in: ['1', new Date(0)] } });
  await mixed.insertOne({ _id: 2 });
  await mixed.updateOne({ _id: 1 }, { $set: { b: 1 } });
  await mixed.updateOne({ _id: HEX }, { $set: { nan: 0 } });
  await tm.copy.collection('large').updateOne({ _id: 1 }, { $set: { text: 'short' } });
  const verified = await replica('verify mixed large empty --full', 1);
  expect(verified).toMatchObject({
    checked: IDS.length + 2,
    missing: 2,
    extra: 1,
    different: 3,
    unknown: 0,
    coverage: 1,
  });
  expect(verified.findings).toMatchObject([
    { type: 'mixed', kind: 'missing', key: '"1"' },
    { type: 'mixed', kind: 'missing', key: expect.stringContaining('$date') },
    { type: 'mixed', kind: 'extra', key: '2' },
    { type: 'mixed', kind: 'different', key: `"${HEX}"`, change: 'value', path: 'nan' },
    { type: 'mixed', kind: 'different', key: '1', change: 'type', path: 'b' },
    { type: 'large', kind: 'different', key: '1', path: 'text' },
  ]);
  const { stdout } = await tm.command(['replica', 'report', 'mixed']);
  expect(stdout).toMatch(/2 missing, 1 extra, 2 different\. Coverage: 100%[^]*different +1 +only in the type of b/);

  expect(await replica('fetch mixed "1"')).toMatchObject({ kind: 'missing', repaired: true, document: { _id: '1' } });
  expect(await replica('verify mixed large --repair')).toMatchObject({
    missing: 1,
    extra: 1,
    different: 3,
    repaired: 5,
  });
  await tm.expectSameBytes('mixed');
  expect(await large(tm.copy)).toEqual(await large(tm.db));
});

test('a worker serves all roles, verifies on a Schedule, and refuses what cannot be meant', async () => {
  const tm = new Pair({
    'verify.enabled': true,
    'verify.types': ['orders'],
    'verify.full': true,
    'verify.repair': true,
  });
  tm.env.TIDEMARK_REPLICA_URL = tm.to;
  await tm.db.collection('orders').insertMany(numbered(5));
  await tm.worker(under({ serve: ['arch', 'source', 'replica'] }), 'replica');
  await tm.run('schedule apply');
  await tm.run('schedule trigger');
  await until(() => tm.db.collection('replicaReports').findOne());
  expect(await tm.run('replica report')).toMatchObject([{ type: 'orders', mode: 'full', missing: 5, repaired: 5 }]);
  await tm.expectSameBytes('orders');
  await tm.run('schedule delete');

  // Another spelling of the Source's own URL.
  const same = mongoUrl(tm.name).replace('127.0.0.1', 'localhost');
  const refusals = await Promise.all(
    [`init orders --to ${same}`, 'verify ordrs', 'init orders --to mongodb://user:s3cr3t@127.0.0.1'].map((command) =>
      tm.run(`replica ${command}`, {}, 2),
    ),
  );
  expect(refusals.map(({ error }) => error.message)).toEqual([
    expect.stringContaining('the same collection'),
    expect.stringContaining('Did you mean orders?'),
    expect.stringMatching(/^--to must be a MongoDB URL that names the database(?!.*s3cr3t)/),
  ]);
});
