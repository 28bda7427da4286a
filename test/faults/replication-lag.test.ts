import { MongoClient } from 'mongodb';
import { seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { startMongod } from '../support/extra-servers';
import { until } from '../support/until';

const clients = [];
afterEach(() => Promise.all(clients.splice(0).map((client) => client.close())));

const urlOf = (host) => `mongodb://${host}/ods?directConnection=true`;
const connect = (host) => clients[clients.push(new MongoClient(urlOf(host))) - 1].db();

test('a purge slows down while a secondary lags, and finishes when it has caught up', async () => {
  const hosts = await Promise.all(
    [0, 1].map(() => startMongod('--replSet=lag', '--setParameter=enableTestCommands=1')),
  );
  const [primary, secondary] = hosts.map(connect);
  const members = [
    { _id: 0, host: hosts[0] },
    { _id: 1, host: hosts[1], priority: 0, votes: 0 },
  ];
  await primary
    .admin()
    .command({ replSetInitiate: { _id: 'lag', members, settings: { heartbeatIntervalMillis: 200 } } });
  await until(
    async () =>
      (await primary.command({ hello: 1 })).isWritablePrimary && (await secondary.command({ hello: 1 })).secondary,
  );
  await seed(primary, 1500);

  const tm = new Deployment({
    'ods.purging.retention-period': '2D',
    'ods.purging.fetch-size': 10,
    'ods.purging.frequency': '50ms',
    'tidemark.purge.max-replication-lag': '1s',
  });
  tm.env.TIDEMARK_MONGO_URL = urlOf(hosts[0]);
  const stopApplying = (mode) => secondary.admin().command({ configureFailPoint: 'rsSyncApplyStop', mode });
  await stopApplying('alwaysOn');
  const purging = tm.spawn(['purge', 'run', '--json']);
  await until(() => purging.stderr.includes('max-replication-lag is slowing the purge'));
  await until(() => primary.collection('purgeReports').findOne({ 'pass.throttle.restMs': { $gte: 3000 } }));
  expect(await primary.collection('unitOfWorks').countDocuments()).toBeGreaterThan(500);
  await stopApplying('off');
  expect(JSON.parse((await purging.ended).stdout)).toMatchObject({ unitOfWorksDeleted: 1500 });
});
