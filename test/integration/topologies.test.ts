import { MongoClient } from 'mongodb';
import { OLD_DAY, seed } from '../support/data';
import { Deployment } from '../support/deployment';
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
