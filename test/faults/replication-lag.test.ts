import { setTimeout as sleep } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { lastWriteMs, replicationLagMs } from '../../platform/mongo/replication-lag';
import { HOUR, seed, today } from '../support/data';
import { Deployment } from '../support/deployment';
import { startMongod } from '../support/extra-servers';
import { purger } from '../support/purging';
import { until } from '../support/until';

const SETTINGS = {
  'ods.purging.retention-period': '2D',
  'ods.purging.fetch-size': 10,
  'tidemark.purge.max-replication-lag': '1s',
  'tidemark.purge.max-delete-latency': '0s',
};

const clients = [];
afterEach(() => Promise.all(clients.splice(0).map((client) => client.close())));

/** A deployment on a primary and a secondary of its own. Writes do not wait for the secondary, which has no vote. */
async function replicated(settings) {
  const tm = new Deployment({ ...SETTINGS, ...settings });
  const hosts = await Promise.all(
    [0, 1].map(() => startMongod('--replSet=lag', '--setParameter=enableTestCommands=1')),
  );
  const urls = hosts.map((host) => `mongodb://${host}/${tm.name}?directConnection=true`);
  const [primary, secondary] = urls.map((url) => clients[clients.push(new MongoClient(url)) - 1].db());
  const members = [
    { _id: 0, host: hosts[0] },
    { _id: 1, host: hosts[1], priority: 0, votes: 0 },
  ];
  const config = { _id: 'lag', members, settings: { heartbeatIntervalMillis: 200 } };
  await primary.admin().command({ replSetInitiate: config });
  await until(async () => (await primary.command({ hello: 1 })).isWritablePrimary);
  const caughtUp = () =>
    until(async () => {
      const [first, second] = (await primary.admin().command({ replSetGetStatus: 1 })).members;
      return second.stateStr === 'SECONDARY' && second.optime.ts.equals(first.optime.ts);
    });
  await caughtUp();
  const failPoint = (mode) => secondary.admin().command({ configureFailPoint: 'rsSyncApplyStop', mode });
  tm.env.TIDEMARK_MONGO_URL = urls[0];
  return { tm, primary, caughtUp, stall: () => failPoint('alwaysOn'), release: () => failPoint('off') };
}

test('a quiet spell is no lag, and a page that a secondary has not applied is', async () => {
  const { tm, primary, caughtUp, stall, release } = await replicated({ 'ods.purging.frequency': '1h' });
  await seed(primary, 100);
  const { clock, open, slice } = await purger(tm, { day: today(), db: primary });
  const throttleAfterNextPage = async () => {
    clock.offsetMs += HOUR;
    return (await slice()).throttle;
  };
  await open();
  const first = await throttleAfterNextPage();
  const beforeQuietMs = await lastWriteMs(primary);
  await caughtUp();

  // The secondary has the first page, and is slow to apply the first write after the quiet.
  await stall();
  await sleep(3000);
  const second = await throttleAfterNextPage();
  expect(second.restMs).toBeLessThanOrEqual(first.restMs);
  expect(await replicationLagMs(primary)).toBeGreaterThan(1000);
  expect(await replicationLagMs(primary, beforeQuietMs)).toBe(0);

  const third = await throttleAfterNextPage();
  expect(third.cause).toBe('max-replication-lag');
  expect(third.restMs).toBeGreaterThan(second.restMs);

  await release();
  await caughtUp();
  expect((await throttleAfterNextPage()).restMs).toBeLessThan(third.restMs);
});

test('a purge slows down while a secondary lags, and finishes when it has caught up', async () => {
  const { tm, primary, stall, release } = await replicated({ 'ods.purging.frequency': '50ms' });
  await seed(primary, 1000);
  await stall();
  const purging = tm.spawn(['purge', 'run', '--json']);
  await until(() => purging.stderr.includes('max-replication-lag is slowing the purge'));
  await until(() => primary.collection('purgeReports').findOne({ 'pass.throttle.restMs': { $gte: 3000 } }));
  expect(await primary.collection('unitOfWorks').countDocuments()).toBeGreaterThan(200);
  await release();
  expect(JSON.parse((await purging.ended).stdout)).toMatchObject({ unitOfWorksDeleted: 1000 });
});
