import { MongoClient } from 'mongodb';
import { Documents } from '../../activities/replica/collection/documents';
import { OLD_DAY, seed } from '../support/data';
import { Deployment, servers } from '../support/deployment';
import { startMongod } from '../support/extra-servers';

const clients = [];
afterEach(() => Promise.all(clients.splice(0).map((client) => client.close())));

const urlOf = (host) => `mongodb://${host}/ods?directConnection=true`;
const connect = (host) => clients[clients.push(new MongoClient(urlOf(host))) - 1].db();

test('a standalone MongoDB can be archived, and its purge is refused with the remedy', async () => {
  const host = await startMongod();
  await seed(connect(host), 3);
  const tm = new Deployment();
  tm.env.TIDEMARK_MONGO_URL = urlOf(host);
  expect(await tm.run(`archive run --from ${OLD_DAY}`)).toMatchObject({ archived: 3 });
  expect((await tm.run('purge run', {}, 2)).error.message).toContain('Run it as a replica set');
});

test('a URL that may name several routers reads the same ranges, through the driver’s cursor', async () => {
  const { db } = new Deployment();
  await db.collection('things').insertMany([1, 2, 3, 4, 'a', 'b'].map((_id) => ({ _id, more: true })));
  const { host, port } = new URL(servers.mongo);
  const seeded = clients[clients.push(new MongoClient(`mongodb://${host},localhost:${port}`)) - 1].db(db.databaseName);
  const [direct, routed] = [db, seeded].map((one) => one.collection('things'));
  const cursors = jest.spyOn(routed, 'find');
  const read = async (collection) => {
    const rows = [];
    const shape = { batchSize: 2, limit: 5, projection: { _id: 1 } };
    for await (const batch of new Documents(collection).scan({ from: '2', to: 'b' }, shape)) rows.push(...batch);
    return rows.map((row) => row.toString('hex'));
  };
  expect(await read(direct)).toHaveLength(4);
  expect(await read(routed)).toEqual(await read(direct));
  expect(cursors).toHaveBeenCalledTimes(1);
});
