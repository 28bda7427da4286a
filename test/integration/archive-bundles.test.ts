import { BSON } from 'mongodb';
import { Bundler } from '../../activities/archive/bundler';
import { Ledger } from '../../activities/archive/ledger';
import { rawValue } from '../../domain/bson';
import { archiveSettings } from '../../platform/archive/index';
import { idOf, OLD, range, seed } from '../support/data';
import { Deployment } from '../support/deployment';
import { bundlesTopic, readJson, readTopic } from '../support/topics';

async function bundlerFor(tm, settings = {}) {
  const job = await tm.job(settings);
  const run = { settings: archiveSettings(job.connections.config, tm.name), startedAtMs: 0 };
  const kafka = await job.connections.kafka();
  await kafka.ensureTopics([bundlesTopic(tm)], 1);
  const archive = (ids) => new Bundler(job, run).archive([ids.map(rawValue)]);
  return { archive, ledger: new Ledger(job, run.settings.model), publisher: kafka.publisher(bundlesTopic(tm)) };
}

const counts = ({ objects }) => Object.fromEntries(Object.entries(objects).map(([name, list]) => [name, list.length]));

test('a V2 bundle has what the specification includes, with exact values, and no system event', async () => {
  const tm = new Deployment();
  await seed(tm.db, 2);
  const exact = { long: BSON.Long.fromString('9007199254740993'), amount: BSON.Decimal128.fromString('10.10') };
  await tm.db.collection('payments').insertOne({ uowId: idOf(0), ...exact });
  await (await bundlerFor(tm)).archive([idOf(0)]);

  const [message, ...others] = await readTopic(bundlesTopic(tm));
  const bundle = JSON.parse(message.value);
  expect(others).toEqual([]);
  expect([message.key, message.headers['schema-version']].map(String)).toEqual([idOf(0), '2']);
  expect(bundle).toMatchObject({ schemaVersion: 2, processingContext: { unitOfWorkId: idOf(0) } });
  expect(counts(bundle)).toEqual({ summaries: 1, payments: 3, pds: 2, processes: 4, customObjects: 1 });
  expect(bundle.objects.processes.map(({ objectType }) => objectType)).not.toContain('SYSTEM_EVENT');
  expect(bundle.objects.payments[2]).toMatchObject({
    long: { $numberLong: '9007199254740993' },
    amount: { $numberDecimal: '10.10' },
  });
  expect(bundle.objects.customObjects[0]).toMatchObject({ key: 'channel', value: 'branch' });
  const marks = (await tm.parents.find().sort('uowId').toArray()).map(({ archivedAt }) => archivedAt);
  expect(marks).toEqual([new Date(bundle.archive.archivedAt), undefined]);
});

test('V1 reshapes custom objects, and summaries can be turned off', async () => {
  const tm = new Deployment({ 'ipf.archiver.bundle.schema-version': 1, 'ods.summary.enabled': false });
  await seed(tm.db, 1);
  await (await bundlerFor(tm)).archive([idOf(0)]);
  const [bundle] = await readJson(bundlesTopic(tm));
  expect(counts(bundle)).toEqual({ payments: 2, pds: 2, processes: 4, customObjects: 1 });
  expect(bundle.objects.customObjects[0]).toMatchObject({
    objectType: 'KEY_VALUE',
    object: { name: 'channel', content: 'branch' },
  });
  expect(bundle.objects.customObjects[0]).not.toHaveProperty('key');
});

test('a page takes one query for each collection, however many units it has', async () => {
  const tm = new Deployment();
  await seed(tm.db, 500);
  const { archive } = await bundlerFor(tm);
  await tm.db.command({ profile: 2 });
  await archive(range(500).map(idOf));
  expect(await tm.db.collection('system.profile').countDocuments({ op: { $in: ['query', 'getmore'] } })).toBe(6);
});

test('nothing is marked without an acknowledgement, and a redelivery publishes and counts nothing more', async () => {
  const tm = new Deployment();
  await seed(tm.db, 3);
  const { archive, publisher, ledger } = await bundlerFor(tm);
  const ids = range(3).map(idOf);
  jest.spyOn(publisher, 'publish').mockRejectedValueOnce(new Error('no acknowledgement'));
  await expect(archive(ids)).rejects.toThrow('no acknowledgement');
  expect(await tm.parents.countDocuments({ archivedAt: { $exists: true } })).toBe(0);

  await archive(ids);
  await archive(ids);
  expect(await readJson(bundlesTopic(tm))).toHaveLength(3);
  expect(await ledger.archivedSince(0)).toBe(3);
});

test('children are matched as MongoDB matches them: across number types, but not through lists', async () => {
  const tm = new Deployment();
  await tm.parents.insertMany([7, '7'].map((uowId) => ({ uowId, finishedAt: new Date(OLD) })));
  const links = [BSON.Long.fromInt(7), new BSON.Double(7), BSON.Decimal128.fromString('7.0'), '7', [7]];
  await tm.db.collection('pds').insertMany(links.map((uowId) => ({ uowId })));
  await (await bundlerFor(tm)).archive([7, '7']);
  expect((await readJson(bundlesTopic(tm))).map(({ objects }) => objects.pds.length)).toEqual([3, 1]);
});

test('a unit that cannot be archived is set aside with a code, and the rest go on', async () => {
  const tm = new Deployment();
  await seed(tm.db, 4);
  await tm.parents.insertOne({ uowId: idOf(1), finishedAt: new Date(OLD) });
  await tm.db.command({
    collMod: 'unitOfWorks',
    validator: { $or: [{ uowId: { $ne: idOf(2) } }, { archivedAt: null }] },
  });
  const text = 'x'.repeat(15 * 2 ** 20);
  for (const _ of range(9)) await tm.db.collection('pds').insertOne({ uowId: idOf(3), text, _ });
  const { archive, ledger } = await bundlerFor(tm);
  await archive(range(4).map(idOf));
  expect((await ledger.listFailures(10)).map(({ id, code }) => [id, code])).toEqual([
    [idOf(1), 'DUPLICATE_ID'],
    [idOf(2), 'MARK_REFUSED'],
    [idOf(3), 'UNIT_TOO_LARGE'],
  ]);
  expect(await tm.parents.distinct('uowId', { archivedAt: { $exists: true } })).toEqual([idOf(0)]);
  expect(await ledger.archivedSince(0)).toBe(1);
});
