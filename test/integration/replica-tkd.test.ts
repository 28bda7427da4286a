import { randomUUID } from 'node:crypto';
import { Type } from 'avsc';
import { BSON, ObjectId } from 'mongodb';
import { AVRO_SCHEMAS } from '../../domain/replica/avro';
import { fromJava } from '../../domain/replica/java';
import { numbered, Pair, raw } from '../support/replica';
import { produce, readTopic } from '../support/topics';
import { until } from '../support/until';

const avro = (name) => Type.forSchema(AVRO_SCHEMAS[name]);
const REQUESTS = {
  _dq: ['PprbKeyContainer', '_dq_response', { zone_id: '' }],
  _offdq: ['PprbOffDqKeyContainer', '_offdq_response', { global_type: '', zone_id: null }],
  _offdq_sample: ['PprbSampleRequest', '_offdq_response', {}],
};

const IMPATIENT = { headers: { arguments: JSON.stringify({ timeoutMs: 3000 }) } };

/** Asks as any other replica would: with KafkaJS and avsc alone, and the message's key as its id. */
async function ask(tm, topic, request, { types = 1, headers } = {}) {
  const [record, answers, defaults] = REQUESTS[topic];
  const key = randomUUID();
  const value = Buffer.isBuffer(request)
    ? request
    : avro(record).toBuffer({ entry_type: 'things', ...defaults, ...request });
  const kafka = await tm.archJob.connections.kafka();
  await kafka.ensureTopics(
    [topic, answers, '_error'].map((name) => tm.topic(name)),
    1,
  );
  await produce(tm.topic(topic), [{ key, value, headers }]);
  const read = async (name, as) =>
    (await readTopic(tm.topic(name)))
      .map((one) => avro(as).fromBuffer(one.value))
      .filter((one) => one.message_id === key);
  const containers = await until(async () => {
    const all = await read(answers, 'PprbTransportContainer');
    return all.filter(({ last }) => last).length === types && all;
  });
  const objects = Object.fromEntries(
    containers.flatMap((one) => one.objects).map(({ key, ...object }) => [key, object]),
  );
  return { containers, objects, errors: await read('_error', 'PprbErrorContainer') };
}

async function sentBySource(tm, method, javaClass) {
  const sent = await readTopic(tm.topic('_source_response'));
  return sent.filter(({ headers }) => String(headers.reply) === method).map(({ value }) => fromJava(javaClass, value));
}

const created = (document, version = 0) => ({ oper_type: 'CREATE', version, data: raw(document) });
const deleted = (_id, version = 0) => ({ oper_type: 'DELETE', version, data: raw({ _id }) });

test('online and offline requests get the object, a stub for what is deleted, or an error', async () => {
  const types = [{ type: 'things', collection: 'stuff', 'deleted-field': 'state.gone', version: 3 }];
  const tm = new Pair({ 'source.types': types });
  await tm.db.collection('stuff').insertMany([{ _id: 1 }, { _id: '1' }, { _id: 2, state: { gone: new Date() } }]);
  await Promise.all([tm.source(), tm.arch()]);
  const [online, offline, misspelt, garbage, nowhere] = await Promise.all([
    ask(tm, '_dq', { key: '"1"' }),
    ask(tm, '_offdq', { key: ['1', '2', '3', '{broken'] }),
    ask(tm, '_dq', { key: '1', entry_type: 'thing' }),
    ask(tm, '_offdq', Buffer.from('not Avro')),
    ask(tm, '_dq', { key: '1', zone_id: 'moon' }),
  ]);
  expect(online).toMatchObject({ objects: { '"1"': created({ _id: '1' }, 3) }, errors: [] });
  expect(offline.objects).toEqual({ 1: created({ _id: 1 }, 3), 2: deleted(2, 3), 3: deleted(3, 3) });
  expect(offline.errors).toMatchObject([
    { data_type: 'PprbData_1.0', interaction_type: 'QFFDQ', exception_code: 'KEY_FAILED', id_sample: ['{broken'] },
  ]);
  expect(misspelt).toMatchObject({
    objects: {},
    errors: [{ interaction_type: 'DQ', exception_code: 'NOT_FOUND', id_sample: ['1'] }],
  });
  expect(garbage.errors).toMatchObject([{ exception_code: 'BAD_MESSAGE' }]);
  expect(nowhere.errors).toMatchObject([{ exception_message: expect.stringContaining('no zone moon') }]);
});

test('samples come from every zone in small packets, and each type ends by itself', async () => {
  const tm = new Pair({ zones: ['east', 'west'] });
  const [east, west] = await Promise.all([tm.shard('east'), tm.shard('west'), tm.arch()]);
  await east.db.collection('things').insertMany(Array.from({ length: 120 }, () => ({ _id: new ObjectId() })));
  await west.db.createCollection('things');
  const { containers, objects, errors } = await ask(
    tm,
    '_offdq_sample',
    { entry_type: ['absent', 'things'], sample_threshold: 100 },
    { types: 2 },
  );
  // MongoDB may draw a document twice.
  expect(Object.keys(objects).length).toBeGreaterThan(82);
  expect(Object.keys(objects).length).toBeLessThanOrEqual(100);
  expect(containers.filter((one) => one.objects.length > 0)).toMatchObject([{ zone_id: 'east', entry_type: 'things' }]);
  expect(errors).toMatchObject([{ exception_code: 'NOT_FOUND' }]);
  const packets = await sentBySource(tm, 'loadQualitySample', 'SampleResult');
  expect(packets.map(({ zoneId, data }) => [zoneId, data.length])).toEqual([
    ['east', 41],
    ['east', 41],
    ['east', Object.keys(objects).length - 82],
    ['west', 0],
  ]);
});

test('zones are merged, and one that is silent makes the answer missing', async () => {
  const tm = new Pair({ zones: ['east', 'west'] });
  const [east, west] = await Promise.all([tm.shard('east'), tm.shard('west'), tm.arch()]);
  await east.db.collection('things').insertMany([{ _id: 1 }, { _id: 3 }]);
  await west.db.collection('things').insertMany([{ _id: 2 }, { _id: 3 }]);
  const both = await ask(tm, '_offdq', { key: ['1', '2', '3', '4'] });
  expect(both.objects).toEqual({ 1: created({ _id: 1 }), 2: created({ _id: 2 }), 4: deleted(4) });
  expect(both.errors).toMatchObject([{ exception_code: 'ZONE_CONFLICT', id_sample: ['3'] }]);

  await west.stop();
  const [unknownZone, knownZone] = await Promise.all([
    ask(tm, '_offdq', { key: ['1', '4'] }, IMPATIENT),
    ask(tm, '_offdq', { key: ['1'], zone_id: 'east' }),
  ]);
  expect(unknownZone.objects).toEqual({});
  expect(unknownZone.errors).toMatchObject([{ exception_code: 'RIM', id_sample: ['1', '4'] }]);
  expect(knownZone).toMatchObject({ objects: { 1: created({ _id: 1 }) }, errors: [] });
});

test('a Source that deletes logically may keep silent on what it never had', async () => {
  const types = [{ type: 'things', 'deleted-field': 'gone' }];
  const tm = new Pair({ 'source.types': types, 'source.silent-when-absent': true });
  await tm.db.collection('things').insertMany([
    { _id: 1, gone: false },
    { _id: 2, gone: true },
  ]);
  await Promise.all([tm.source(), tm.arch()]);
  expect((await ask(tm, '_dq', { key: '2' })).objects).toEqual({ 2: deleted(2) });
  const { objects, errors } = await ask(tm, '_offdq', { key: ['1', '2', '3'] }, IMPATIENT);
  expect(objects).toEqual({ 1: created({ _id: 1, gone: false }), 2: deleted(2) });
  expect(errors).toMatchObject([{ exception_code: 'RIM', id_sample: ['3'] }]);
});

test.each(['v2', 'v1'])(
  'in %s, keys go in batches of the estimated size, and a failing one blocks no other',
  async (api) => {
    const tm = new Pair({ zones: ['own'], api });
    const read = jest.fn(async (_, keys) => {
      if (keys.includes('5')) throw new Error('unreadable');
      return keys.map((key, i) => (i === 3 ? { key, later: true } : { key, data: raw({ _id: Number(key) }) }));
    });
    await Promise.all([tm.ownSource('own', { batchSize: async () => 4, read }), tm.arch()]);
    const { objects, errors } = await ask(tm, '_offdq', { key: numbered(10).map(({ _id }) => String(_id)) });
    expect(Object.values(objects).map(({ data }) => BSON.deserialize(data)._id)).toEqual([0, 1, 2, 3, 4, 6, 7, 8, 9]);
    expect(errors).toMatchObject([{ exception_code: 'KEY_FAILED', id_sample: ['5'] }]);
    expect(Math.max(...read.mock.calls.map(([, keys]) => keys.length))).toBe(4);

    const results = (await sentBySource(tm, 'loadQualityBatch', 'QualityBatchResult')).map(({ data }) =>
      fromJava('LoadResult', data),
    );
    const alone = { code: 'ERROR', dataContainers: [{ key: '5', data: null }] };
    expect(results.filter(({ code }) => code === 'ERROR')).toMatchObject(api === 'v2' ? [alone] : []);
    expect(results.length > 0).toBe(api === 'v2');
  },
);
