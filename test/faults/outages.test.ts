import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { MongoClient } from 'mongodb';
import { isOutage } from '../../platform/mongo/errors';
import { expireOwnDocuments } from '../../platform/mongo/indexes';
import { startMongod, useServers } from '../support/extra-servers';

const [STEPPED_DOWN, BAD_VALUE] = [11602, 2];

let db;
useServers(async () => {
  const host = await startMongod('--setParameter=enableTestCommands=1');
  db = (await MongoClient.connect(`mongodb://${host}/outages`)).db();
  return () => db.client.close();
});

const failNext = (command, how) =>
  db
    .admin()
    .command({ configureFailPoint: 'failCommand', mode: { times: 1 }, data: { failCommands: [command], ...how } });

test.each([
  [{ closeConnection: true }, true],
  [{ errorCode: STEPPED_DOWN }, true],
  [{ errorCode: BAD_VALUE }, false],
])('a bulk write that meets %j is taken for an outage: %s', async (how, expected) => {
  await failNext('insert', how);
  const error = await db
    .collection('things')
    .insertMany([{}])
    .catch((caught) => caught);
  expect([error.name, isOutage(error)]).toEqual(['MongoBulkWriteError', expected]);
});

test('a write to a socket that the other side has just closed is an outage', async () => {
  const server = createServer((socket) => socket.end()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const socket = connect(server.address().port, '127.0.0.1').on('error', () => undefined);
  await once(socket.resume(), 'end');
  const error = await new Promise((resolve) => setImmediate(() => socket.write('late', resolve)));
  server.close();
  expect([error.code, isOutage(error)]).toEqual(['EPIPE', true]);
});

test('a step-down while an index is built is not taken for a refusal of the index', async () => {
  await failNext('createIndexes', { errorCode: STEPPED_DOWN });
  await expect(expireOwnDocuments(db, 'receipts', 'at', 1000)).rejects.toMatchObject({ code: STEPPED_DOWN });
});
