import { BSON } from 'mongodb';
import { prepareArchive } from '../../activities/archive/run';
import { findNextWindow, selectCandidates } from '../../activities/archive/selection';
import { windowOf } from '../../domain/archive/window';
import { archiveSettings } from '../../platform/archive/index';
import { range } from '../support/data';
import { Deployment } from '../support/deployment';
import { candidatesTopic, readJson, withAdmin } from '../support/topics';

const KEY = 'ipf.archiver.candidate-selection';
const at = (time) => new Date(`2023-12-18T${time}Z`);
const notification = (hour, notificationSequence, candidates, lastNotificationInWindow) => ({
  candidates,
  window: { date: '2023-12-18', hour, notificationSequence },
  lastNotificationInWindow,
});

async function selector(deployment, now, settings = {}, parts = {}) {
  const start = { [`${KEY}.initial-execution-behaviour`]: { window: 'DATE', 'start-date': '2023-12-18' } };
  const job = await deployment.job(
    { ...start, [`${KEY}.grace-period`]: '1H', ...settings },
    { now: () => +now, ...parts },
  );
  const input = { settings: archiveSettings(job.connections.config, deployment.name) };
  await prepareArchive(job, input);
  const catchUp = async () => {
    let next = await findNextWindow(job, input);
    while (next.hasWork) ({ next } = await selectCandidates(job, { ...input, window: next.window }));
  };
  return { job, input, catchUp };
}

const stateOf = ({ db }) => db.collection('archiverCandidateSelectionState').findOne();

test("notifications are those of the specification's example, and stop at the grace period", async () => {
  const tm = new Deployment({ [`${KEY}.fetch-size`]: 2 });
  await tm.parents.insertMany([
    { uowId: 'unit-of-work-3', finishedAt: at('12:59:59.999') },
    { uowId: 'unit-of-work-1', finishedAt: at('12:00:00') },
    { uowId: 'unit-of-work-2', finishedAt: at('12:30:00') },
    { uowId: 'in-grace', finishedAt: at('14:00:00') },
    { uowId: 'unfinished', startedAt: at('12:00:00') },
  ]);
  await (await selector(tm, at('15:49:21'))).catchUp();
  expect(await readJson(candidatesTopic(tm))).toEqual([
    ...range(12).map((hour) => notification(hour, 1, [], true)),
    notification(12, 1, ['unit-of-work-1', 'unit-of-work-2'], false),
    notification(12, 2, ['unit-of-work-3'], true),
    notification(13, 1, [], true),
  ]);
  expect(await stateOf(tm)).toMatchObject({
    date: '2023-12-18',
    hour: '14',
    checkpoint: null,
    notificationSequence: 1,
  });
});

test('LATEST starts in the hour before the grace period, and counts only the first time', async () => {
  const tm = new Deployment();
  const latest = { [`${KEY}.initial-execution-behaviour`]: { window: 'LATEST' } };
  await (await selector(tm, at('13:49:21'), latest)).catchUp();
  await (await selector(tm, at('14:00:00'))).catchUp();
  expect(await readJson(candidatesTopic(tm))).toEqual([notification(11, 1, [], true), notification(12, 1, [], true)]);
});

test('a full last page is the last notification, and only eligible journey types are selected', async () => {
  const tm = new Deployment({ [`${KEY}.fetch-size`]: 2, [`${KEY}.eligible-journey-types`]: ['PAYMENT'] });
  const types = ['PAYMENT', 'RECALL', 'PAYMENT', undefined];
  await tm.parents.insertMany(
    types.map((journeyType, i) => ({ uowId: `u${i}`, journeyType, finishedAt: at('00:10:00') })),
  );
  await (await selector(tm, at('02:00:00'))).catchUp();
  expect(await readJson(candidatesTopic(tm))).toEqual([notification(0, 1, ['u0', 'u2'], true)]);
});

test('units of one millisecond are each selected once, whatever the types of their ids', async () => {
  const tm = new Deployment({ [`${KEY}.fetch-size`]: 1 });
  const ids = [
    ...[-1, new BSON.Double(1.5), BSON.Decimal128.fromString('2.50'), BSON.Long.fromString('9007199254740993')],
    ...['', '1', 'é', { a: 1 }, { b: 0 }, new BSON.UUID(), new BSON.ObjectId(), false, true, at('00:00:00')],
    new BSON.Timestamp({ t: 1, i: 1 }),
  ];
  await tm.parents.insertMany(ids.toReversed().map((uowId) => ({ uowId, finishedAt: at('00:10:00') })));
  await (await selector(tm, at('02:00:00'))).catchUp();
  const announced = (await readJson(candidatesTopic(tm))).flatMap(({ candidates }) => candidates);
  expect(announced).toEqual(BSON.EJSON.serialize(ids, { relaxed: false }));
});

test('a page costs the same however far into a crowded millisecond it lies', async () => {
  const tm = new Deployment({ [`${KEY}.fetch-size`]: 100 });
  await tm.parents.insertMany(range(3000).map((n) => ({ uowId: `u${n}`, finishedAt: at('00:10:00') })));
  const { catchUp } = await selector(tm, at('02:00:00'));
  await tm.db.command({ profile: 2 });
  await catchUp();
  const queries = await tm.db.collection('system.profile').find({ 'command.find': 'unitOfWorks' }).toArray();
  expect(queries.length).toBeGreaterThanOrEqual(30);
  expect(Math.max(...queries.map(({ keysExamined }) => keysExamined))).toBeLessThan(120);
});

test('a retry after a crash repeats the same notification, although the window has changed', async () => {
  const tm = new Deployment({ [`${KEY}.fetch-size`]: 2, [`${KEY}.exporter.max-attempts`]: 1 });
  await tm.parents.insertMany(['b', 'c', 'd'].map((uowId) => ({ uowId, finishedAt: at('00:10:00') })));
  const crashing = await selector(tm, at('02:00:00'));
  const { candidatesTopic: topic, exporter } = crashing.input.settings;
  const publisher = (await crashing.job.connections.kafka()).publisher(topic, exporter.clientId);
  const publish = publisher.publish.bind(publisher);
  publisher.publish = (messages) => publish(messages).then(() => Promise.reject(new Error('killed after the send')));
  await expect(crashing.catchUp()).rejects.toThrow('killed after the send');

  await tm.parents.insertOne({ uowId: 'a', finishedAt: at('00:10:00') });
  await (await selector(tm, at('02:00:00'))).catchUp();
  const first = notification(0, 1, ['b', 'c'], false);
  expect(await readJson(topic)).toEqual([first, first, notification(0, 2, ['d'], true)]);
});

test('two selectors at once never give one sequence number two contents', async () => {
  const tm = new Deployment();
  await tm.parents.insertMany(range(60).map((n) => ({ uowId: n, finishedAt: at(`0${n % 3}:10:00`) })));
  const selectors = [];
  for (const size of [2, 3]) selectors.push(await selector(tm, at('04:00:00'), { [`${KEY}.fetch-size`]: size }));
  await Promise.all(selectors.map(({ catchUp }) => catchUp()));
  const distinct = [...new Set((await readJson(candidatesTopic(tm))).map((one) => JSON.stringify(one)))].map(
    JSON.parse,
  );
  expect(new Set(distinct.map(({ window }) => JSON.stringify(window))).size).toBe(distinct.length);
  const announced = distinct.flatMap(({ candidates }) => candidates.map((id) => Number(id.$numberInt)));
  expect(announced.sort((a, b) => a - b)).toEqual(range(60));
});

test('the pace spreads pages out, and the state keeps the checkpoint meanwhile', async () => {
  const tm = new Deployment({ [`${KEY}.fetch-size`]: 2, [`${KEY}.scheduler.frequency`]: '1M' });
  await tm.parents.insertMany(['a', 'b', 'c'].map((uowId) => ({ uowId, finishedAt: at('00:10:00') })));
  const { job, input } = await selector(tm, at('02:00:00'));
  const progress = await selectCandidates(job, { ...input, window: windowOf('2023-12-18', 0) });
  expect(progress).toMatchObject({ candidates: 2, next: null, resumeAtMs: +at('02:01:00') });
  expect(await stateOf(tm)).toMatchObject({ hour: '0', checkpoint: 'b', notificationSequence: 2 });
});

test("a page that would pass the topic's size limit ends early instead of being cut into parts", async () => {
  const tm = new Deployment();
  const configEntries = [{ name: 'max.message.bytes', value: '5000' }];
  await withAdmin((admin) =>
    admin.createTopics({ waitForLeaders: false, topics: [{ topic: candidatesTopic(tm), configEntries }] }),
  );
  const ids = range(100, 100).map((n) => `${n}`.padEnd(200, 'x'));
  await tm.parents.insertMany(ids.map((uowId) => ({ uowId, finishedAt: at('00:10:00') })));
  await (await selector(tm, at('02:00:00'))).catchUp();
  const notifications = await readJson(candidatesTopic(tm));
  expect(notifications.length).toBeGreaterThan(4);
  expect(notifications.flatMap(({ candidates }) => candidates)).toEqual(ids);
});

test.each([
  ['max-attempts', { 'max-attempts': 3 }, 3],
  ['minimum-number-of-calls', { 'minimum-number-of-calls': 2 }, 2],
  ['max-restarts', { 'kafka.producer.restart-settings.max-restarts': 3 }, 4],
])("the exporter's %s bounds its attempts", async (_, exporter, attempts) => {
  const quick = { 'initial-retry-wait-duration': '1ms', 'kafka.producer.restart-settings.min-backoff': '1ms' };
  const tm = new Deployment({ [`${KEY}.exporter`]: { ...quick, ...exporter } });
  const { job, input, catchUp } = await selector(tm, at('02:00:00'));
  const publisher = (await job.connections.kafka()).publisher(candidatesTopic(tm), input.settings.exporter.clientId);
  publisher.publish = jest.fn().mockRejectedValue(new Error('refused'));
  await expect(catchUp()).rejects.toThrow('refused');
  expect(publisher.publish).toHaveBeenCalledTimes(attempts);
});
