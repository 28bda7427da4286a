import { BSON } from 'mongodb';
import { consumeBundles } from '../../client';
import { idOf, OLD, OLD_DAY, range, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { bundlesTopic, produce, readTopic } from '../support/topics';
import { until } from '../support/until';

const KEY = 'ipf.archiver.bundle.consumer';
const RESTART = `${KEY}.kafka.consumer.restart-settings`;

const consumers = [];
afterEach(() => Promise.all(consumers.splice(0).map((consumer) => consumer.stop())));

async function consume(tm, options, settings = {}) {
  const quick = { [`${RESTART}.min-backoff`]: '1ms', [`${RESTART}.max-backoff`]: '1ms', 'tidemark.log-level': 'error' };
  const consumer = await consumeBundles({ ...options, settings: { 'tidemark.name': tm.name, ...quick, ...settings } });
  consumers.push(consumer);
  return consumer;
}

test('V1 and V2 bundles look alike to the handler, and one above the message limit arrives whole', async () => {
  const tm = new Deployment();
  await seed(tm.db, 1);
  await tm.run(`archive run --from ${OLD_DAY}`, { 'ipf.archiver.bundle.schema-version': 1 });
  await seed(tm.db, 1, { first: 1 });
  const exact = { long: BSON.Long.fromString('9007199254740993'), amount: BSON.Decimal128.fromString('10.10') };
  const text = 'é'.repeat(5_000_000);
  await tm.db.collection('pds').insertMany(range(2).map(() => ({ uowId: idOf(1), text, ...exact })));
  await tm.run('archive run');
  expect((await readTopic(bundlesTopic(tm))).length).toBeGreaterThan(20);
  expect(await tm.run('vault verify --deep')).toMatchObject({ ok: true, bundles: 2 });

  const bundles = [];
  await consume(tm, { handler: (bundle) => void bundles.push(bundle) });
  await until(() => bundles.length === 2);
  expect(bundles).toMatchObject([
    { schemaVersion: 1, unitOfWorkId: idOf(0), objects: { customObjects: [{ key: 'channel', value: 'branch' }] } },
    { schemaVersion: 2, unitOfWorkId: idOf(1), objects: { customObjects: [{ key: 'channel', value: 'online' }] } },
  ]);
  expect(+bundles[0].unitOfWork.finishedAt).toBe(OLD);
  const large = bundles[1].objects.pds.slice(2);
  expect(large.map((one) => [one.text === text, `${one.long}`, `${one.amount}`])).toEqual(
    range(2).map(() => [true, '9007199254740993', '10.10']),
  );
});

test('a failing handler is retried, then restarted, and nothing is skipped unless onFailure says so', async () => {
  const tm = new Deployment();
  await seed(tm.db, 3);
  await tm.run(`archive run --from ${OLD_DAY}`);
  await produce(bundlesTopic(tm), [{ key: 'junk', value: 'not a bundle' }]);
  const calls = [];
  const handler = ({ unitOfWorkId }) => {
    if (calls.push(unitOfWorkId) && unitOfWorkId === idOf(1)) throw new Error('downstream is down');
  };

  const stubborn = await consume(tm, { handler }, { [`${RESTART}.max-restarts`]: 1 });
  await expect(stubborn.finished).rejects.toThrow(/gave up after 1 restarts.*downstream is down/);
  expect(calls.splice(0)).toEqual([idOf(0), ...range(2 * 30).map(() => idOf(1))]);

  const failures = [];
  const onFailure = ({ key }) => void failures.push(key);
  const lenient = await consume(tm, { handler, onFailure }, { [`${KEY}.resiliency.max-attempts`]: 2 });
  await until(() => failures.length === 2);
  expect([calls, failures]).toEqual([[1, 1, 2].map(idOf), [idOf(1), 'junk']]);
  await lenient.stop();
  await expect(lenient.finished).resolves.toBeUndefined();
});
