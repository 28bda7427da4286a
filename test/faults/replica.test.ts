import { Collection } from 'mongodb';
import { FinishedPartitions } from '../../activities/replica/arch/finished';
import { Fences } from '../../activities/replica/target/fences';
import { Bus, GROUPS } from '../../activities/replica/transport/bus';
import { TidemarkError } from '../../domain/errors';
import { NO_TALLY } from '../../domain/replica/findings';
import { replicaService } from '../../workers/replica';
import { numbered, Pair } from '../support/replica';
import { readTopic } from '../support/topics';
import { until } from '../support/until';

const DOCUMENTS = 800;
const ROLES = {
  arch: () => [['worker', '--only', 'replica'], 'Worker started'],
  source: () => [['replica', 'source'], 'Source started'],
  replica: (tm) => [['replica', 'serve', '--to', tm.to], 'Replica started'],
};

async function startRole(tm, role) {
  const [args, ready] = ROLES[role](tm);
  const run = tm.spawn(args);
  await until(() => run.stderr.includes(ready));
  return run;
}

/** Three processes, and a load of many small partitions, four at a time. */
async function loading(count) {
  const tm = new Pair({ 'source.partition-bytes': 300, 'bytes-in-flight': 4000, partitions: 2 });
  await tm.db.collection('orders').insertMany(numbered(count, (n) => ({ n })));
  const roles = {};
  await Promise.all(Object.keys(ROLES).map(async (role) => (roles[role] = await startRole(tm, role))));
  const { workflowId } = await tm.run(['replica', 'init', 'orders', '--to', tm.replica, '--detach']);
  const loaded = () => tm.copy.collection('orders').countDocuments();
  const handle = (await (await tm.job()).connections.temporal()).workflow.getHandle(workflowId);
  return { tm, roles, handle, loaded };
}

async function callsTo(tm, method) {
  const requests = await readTopic(tm.topic('_source_request'));
  return requests.filter(({ headers }) => String(headers.method) === method).map(({ value }) => JSON.parse(value));
}

test('a load outlives the death of each role, and redoes no finished partition', async () => {
  const { tm, roles, handle, loaded } = await loading(DOCUMENTS);
  for (const role of Object.keys(ROLES)) {
    const before = await loaded();
    await until(async () => (await loaded()) > before + 30);
    roles[role].child.kill('SIGKILL');
    await roles[role].ended;
    expect(await loaded()).toBeLessThan(DOCUMENTS);
    await startRole(tm, role);
  }
  const [{ partitions, ...result }] = await handle.result();
  expect(result).toMatchObject({ loaded: DOCUMENTS, failed: 0 });
  await tm.expectSameBytes('orders');
  const asked = (await callsTo(tm, 'loadBatchAsync')).length;
  expect(partitions).toBeGreaterThan(DOCUMENTS / 3);
  // Only those in flight when ARCH died.
  expect(asked - partitions).toBeLessThanOrEqual(8);
  expect(await callsTo(tm, 'initLoad')).toHaveLength(1);
});

test('cancelling a load calls abort, which frees what the Source and the replica held', async () => {
  const { tm, handle, loaded } = await loading(20_000);
  await until(loaded);
  expect(await tm.run(['cancel', handle.workflowId])).toMatchObject({ status: 'CANCELLED' });
  expect(await callsTo(tm, 'abort')).toHaveLength(1);
  const held = [
    tm.db.collection('replicaLoadings'),
    tm.db.collection('replicaPartitions'),
    tm.copy.collection('replicaLoads'),
  ];
  expect(await Promise.all(held.map((one) => one.countDocuments()))).toEqual([0, 0, 0]);
  expect(await loaded()).toBeLessThan(20_000);
});

test('a command that is killed while it repairs is finished by running it again, with exact counts', async () => {
  const tm = new Pair();
  await tm.db.collection('orders').insertMany(numbered(12_000));
  const args = ['replica', 'verify', 'orders', '--full', '--repair', '--to', tm.to];
  const first = tm.spawn(args);
  await until(() => tm.copy.collection('orders').countDocuments());
  first.child.kill('SIGKILL');
  await first.ended;
  expect(await tm.run(args)).toMatchObject({ checked: 12_000, missing: 12_000, repaired: 12_000 });
  await tm.expectSameBytes('orders');
});

test('a late request of an Init that has ended neither reopens it nor displaces the next', async () => {
  const fences = new Fences(new Pair().copy, 'orders');
  await fences.open('first');
  await fences.close('first');
  await fences.open('second');
  await fences.open('first');
  expect([await fences.isOpen('first'), await fences.isOpen('second')]).toEqual([false, true]);
});

test('a request that stalls just before it opens its Init does not displace the next either', async () => {
  const fences = new Fences(new Pair().copy, 'orders');
  const stall = jest.spyOn(Collection.prototype, 'bulkWrite').mockImplementationOnce(async function (...args) {
    stall.mockRestore();
    await fences.open('first');
    await fences.close('first');
    await fences.open('second');
    return this.bulkWrite(...args);
  });
  await fences.open('first');
  expect([await fences.isOpen('first'), await fences.isOpen('second')]).toEqual([false, true]);
});

test('a partition that a stalled attempt notes after the end of its Init expires', async () => {
  const { db } = new Pair();
  const [finished, stored] = [new FinishedPartitions(db, 'run'), db.collection('replicaPartitions')];
  await finished.from('default', 0);
  await finished.forget();
  await finished.add('default', 0, NO_TALLY);
  expect(await stored.findOne()).toMatchObject({ at: expect.any(Date) });
  expect((await stored.indexes()).at(-1)).toMatchObject({ key: { at: 1 }, expireAfterSeconds: 30 * 86_400 });
});

test("a worker's Source begins although Kafka was away at its first look", async () => {
  const stopping = new AbortController();
  const job = await new Pair().job({ 'tidemark.replica.serve': ['source'] }, { signal: stopping.signal });
  const kafka = jest.spyOn(job.connections, 'kafka');
  kafka.mockRejectedValueOnce(new TidemarkError('SERVER_UNAVAILABLE', 'Kafka is away'));
  const running = replicaService(job);
  const isServed = () => kafka.mock.calls.length > 1 && new Bus(job.connections).isServed(GROUPS.source('default'));
  expect(await Promise.race([running, until(isServed)])).toBe(true);
  stopping.abort();
  await running;
});
