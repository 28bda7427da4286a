import { Long, ObjectId } from 'mongodb';
import { requestReplay } from '../../activities/settings/capture/dead-letters';
import { watchPlain } from '../../activities/settings/capture/plain-stream';
import { range } from '../support/data';
import { useStandalone } from '../support/extra-servers';
import { PROVIDER, PROVIDERS, RETRY, Settings, STREAM } from '../support/settings';
import { readJson } from '../support/topics';
import { until } from '../support/until';

const standalone = useStandalone();
const MIB = 2 ** 20;

describe.each(PROVIDERS)('by %s', (provider) => {
  const open = (settings) => Settings.open(provider, settings, provider === 'polling' ? standalone() : undefined);
  const hasPosition = (tm, count) =>
    until(
      async () =>
        provider === 'polling' ||
        (await tm.db.collection('capturePositions').countDocuments({ 'position.token': { $ne: null } })) >= count,
    );

  test('what happened to a setting while capture was stopped is recorded and announced, each version with its payload', async () => {
    const tm = await open({ 'tidemark.settings.notifications.enabled': true });
    const stop = tm.capture();
    await hasPosition(tm, 2);
    await stop();
    for (const payload of ['a', 'b', 'c', undefined, 'd']) await tm.put('flag', 'k', payload);
    const shown = async () =>
      (await tm.reader.history('flag', 'k')).settings.map(
        ({ status, version, payload }) => `${status} ${version} ${payload}`,
      );
    const expected = ['ACTIVE 1 a', 'ACTIVE 2 b', 'ACTIVE 3 c', 'INACTIVE 3 c', 'ACTIVE 1 d'];
    expect([await shown(), await tm.rows.countDocuments()]).toEqual([expected, 0]);
    tm.capture();
    expect([(await tm.recorded('flag/k')).length, await shown()]).toEqual([5, expected]);
    const messages = await readJson(`${tm.name}.DPS_CRUD_NOTIFICATION`);
    expect(
      messages.map(({ logicalUniqueKey, action, settings }) => `${logicalUniqueKey} ${action} ${settings[0].payload}`),
    ).toEqual(['k CREATE a', 'k UPDATE b', 'k UPDATE c', 'k DELETE c', 'k CREATE d']);
  });

  test('two approvals at once apply once, and one that a later change has made stale ends as a conflict', async () => {
    const tm = await open();
    const [first, second] = [await tm.put('fee', 'k', { n: 1 }), await tm.put('fee', 'k', { n: 2 })];
    tm.capture();
    tm.capture();
    const decisions = await Promise.allSettled(
      ['bob', 'carol'].map((user) => tm.editor.decide(first.approvalId, 'APPROVED', user)),
    );
    expect(decisions.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(await tm.outcome(first.approvalId)).toBe('APPLIED');
    const stale = await tm.put('fee', 'k', { n: 3 });
    await tm.outcome(await tm.grant('k', undefined));
    await tm.outcome(await tm.grant('k', { n: 4 }));
    for (const { approvalId } of [second, stale]) {
      await tm.editor.decide(approvalId, 'APPROVED', 'bob');
      expect(await tm.outcome(approvalId)).toBe('CONFLICT');
    }
    const rivals = [await tm.put('fee', 'j', { n: 5 }), await tm.put('fee', 'j', { n: 6 })].map(
      ({ approvalId }) => approvalId,
    );
    await Promise.all(rivals.map((id) => tm.editor.decide(id, 'APPROVED', 'bob')));
    expect((await Promise.all(rivals.map((id) => tm.outcome(id)))).sort()).toEqual(['APPLIED', 'CONFLICT']);
    expect(await tm.recorded('fee/k')).toEqual([
      ['CREATE', 1, { n: 1 }],
      ['DELETE', 1, { n: 1 }],
      ['CREATE', 1, { n: 4 }],
    ]);
    expect(await tm.check()).toMatchObject({
      problems: 0,
      waiting: 0,
      checked: { settings: 2, approvals: 7, history: 4 },
    });
  });

  test('after the approvals collection is dropped and made again, the next approval is applied', async () => {
    const tm = await open();
    tm.capture();
    await tm.outcome(await tm.grant('a', { n: 1 }));
    await tm.approvals.drop();
    expect(await tm.outcome(await tm.grant('b', { n: 2 }))).toBe('APPLIED');
    await until(async () => (await tm.approvals.indexes()).length > 1);
  });

  test('an oversized approval becomes a dead letter, blocks none behind it, and is applied by a replay once mended', async () => {
    const tm = await open();
    const { approvalId: _id } = await tm.put('fee', 'big', { n: 1 });
    await tm.approvals.updateOne({ _id }, { $set: { payload: JSON.stringify('x'.repeat(9 * MIB)) } });
    tm.capture();
    await hasPosition(tm, 2);
    await tm.editor.decide(_id, 'APPROVED', 'bob');
    expect(await tm.outcome(await tm.grant('small', { n: 2 }))).toBe('APPLIED');
    expect(await until(() => tm.letters.findOne())).toMatchObject({
      processor: 'approvals',
      cause: expect.stringContaining('16 MiB'),
      documentId: `"${_id}"`,
    });
    await tm.approvals.updateOne({ _id }, { $set: { payload: '{"n":1}' } });
    await requestReplay(tm.local, {});
    await until(async () => !(await tm.letters.findOne()));
    expect([await tm.outcome(_id), await tm.recorded('fee/big')]).toEqual(['APPLIED', [['CREATE', 1, { n: 1 }]]]);
  });

  test('a scheduled version is recorded when its time has come', async () => {
    const tm = await open();
    let nowMs = Date.now();
    tm.local.now = () => nowMs;
    tm.capture();
    await tm.outcome(await tm.grant('k', { n: 1 }));
    expect(await tm.outcome(await tm.grant('k', { n: 2 }, { activeFromDate: new Date(nowMs + 1000) }))).toBe('APPLIED');
    expect([(await tm.reader.get('fee', 'k')).payload, (await tm.recorded('fee/k')).length]).toEqual([{ n: 1 }, 1]);
    nowMs += 1000;
    expect(await tm.reader.get('fee', 'k')).toMatchObject({ version: 2, payload: { n: 2 }, approvedBy: 'bob' });
    await until(async () => (await tm.recorded('fee/k')).length === 2);
    expect(await tm.check()).toMatchObject({ problems: 0 });
  });

  describe('a processor of your own', () => {
    test('gets what is there, then inserts, updates and deletes, of any id and size, and what it missed while stopped', async () => {
      const tm = await open({ [`${PROVIDER}.allowed-time-drift`]: '0s', [`${PROVIDER}.collection-batch-size`]: 2 });
      const [things, seen] = [tm.db.collection('things'), []];
      const process = ({ operation, id, document }) => void seen.push([operation, id, document?.text?.length]);
      const after = async (write) => {
        seen.length = 0;
        await write();
        return until(() => seen[0]);
      };
      const ids = [Long.fromString('9007199254740993'), { a: 1 }, new ObjectId()];
      await things.insertMany(ids.map((_id) => ({ _id })));
      const running = await tm.attach({ process });
      await until(() => seen.length === 3);
      expect(seen).toEqual(ids.map((id) => ['snapshot', id, undefined]));
      expect(await after(() => things.insertOne({ _id: 1, text: 'a' }))).toEqual(['insert', 1, 1]);
      // The event has the text twice, which is more than MongoDB can send.
      expect(await after(() => things.updateOne({ _id: 1 }, { $set: { text: 'x'.repeat(9 * MIB) } }))).toEqual([
        'update',
        1,
        9 * MIB,
      ]);
      for (const _id of [1, ids[0]])
        expect(await after(() => things.deleteOne({ _id }))).toEqual(['delete', _id, undefined]);
      await running.stop();
      await things.deleteOne({ _id: ids[1] });
      expect(await after(() => tm.attach({ process }))).toEqual(['delete', ids[1], undefined]);
    });

    test('works on as many documents as the demand allows, on each in order, and is never passed by the position', async () => {
      const tm = await open({
        [`${STREAM}.upstream-event-demand`]: 4,
        [`${STREAM}.commit-offset-window.size`]: 2,
        [`${PROVIDER}.allowed-time-drift`]: '0s',
      });
      const things = await tm.db.createCollection('things');
      const started = [];
      let [busy, most] = [0, 0];
      const running = await tm.attach({
        async process({ id, document }, { signal }) {
          started.push(`${id}:${document?.n}`);
          most = Math.max(most, ++busy);
          await until(() => (id === 0 ? signal.aborted : most >= 4));
          signal.throwIfAborted();
          busy--;
        },
      });
      await hasPosition(tm, 1);
      await things.insertMany(range(10).map((_id) => ({ _id, n: 0 })));
      await until(() => started.length === 10);
      await things.deleteOne({ _id: 0 });
      await things.deleteOne({ _id: 9 });
      await until(() => started.includes('9:undefined'));
      expect([most, started.includes('0:undefined')]).toEqual([4, false]);
      await running.stop();

      const again = [];
      await tm.attach({ process: ({ id, operation }) => void again.push(`${id} ${operation}`) });
      await until(() => again.includes('0 delete'));
      // Polling sees only how things stand.
      expect(again.filter((one) => one.startsWith('0'))).toEqual(
        provider === 'polling' ? ['0 delete'] : ['0 insert', '0 delete'],
      );
    });

    test.each(['COMMIT', 'NO_COMMIT'])(
      'is retried, and with %s when no dead letter can be stored',
      async (strategy) => {
        const tm = await open({
          [`${RETRY}.deadletter-failure-strategy`]: strategy,
          [`${RETRY}.max-attempts`]: 2,
          [`${STREAM}.upstream-event-demand`]: 1,
        });
        await tm.refuse('captureDeadLetters', { processor: 'mine' });
        await tm.db.collection('things').insertMany([{ _id: 1 }, { _id: 2 }]);
        const calls = [];
        const quiet = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
        await tm.attach({
          process: ({ id }) => (
            calls.push(id),
            id === 1 ? Promise.reject(new Error('No at mongodb://u:secret@h')) : undefined
          ),
        });
        if (strategy === 'NO_COMMIT') {
          await until(() => calls.length > 4);
          expect(calls).not.toContain(2);
          await tm.refuse('captureDeadLetters');
        }
        await until(() => calls.includes(2));
        quiet.mockRestore();
        const causes = (await tm.letters.find().toArray()).map(({ cause }) => cause);
        if (strategy === 'COMMIT') expect([calls, causes]).toEqual([[1, 1, 2], []]);
        else expect(causes).toEqual(['No at mongodb://…@h']);
      },
    );

    test('gives up when its collection stays away and its restarts are used up', async () => {
      const tm = await open({
        [`${PROVIDER}.collection-available-max-wait-time`]: '40ms',
        [`${STREAM}.restart-settings.max-restarts`]: 2,
      });
      const { finished } = await tm.attach({ process() {} });
      await expect(finished).rejects.toThrow('mine has used up its max-restarts: The collection things does not exist');
    });
  });
});

test('an idle stream saves its position, and a restart reads the allowed drift again', async () => {
  const tm = await Settings.open('change-streams', { [`${PROVIDER}.allowed-time-drift`]: '0s' });
  const [things, seen] = [await tm.db.createCollection('things'), []];
  const process = ({ id }) => void seen.push(id);
  const savedTime = async () =>
    (await tm.db.collection('capturePositions').findOne({ 'position.token': { $ne: null } }))?.position.time;
  const running = await tm.attach({ process });
  await until(savedTime);
  await things.insertOne({ _id: 1 });
  const { operationTime } = await tm.db.command({ insert: 'others', documents: [{}] });
  await until(async () => (await savedTime()).greaterThanOrEqual(operationTime));
  await running.stop();
  await tm.attach({ process }, { [`${PROVIDER}.allowed-time-drift`]: '2M' });
  await until(() => seen.length === 2);
  expect(seen).toEqual([1, 1]);
});

test('the stream of the built-in processors resumes where its cursor was lost', async () => {
  const tm = await Settings.open();
  const things = await tm.db.createCollection('things');
  const events = watchPlain(things, [], { maxAwaitTimeMS: 10 });
  const next = async () => (await until(() => events.tryNext())).fullDocument;
  await events.tryNext();
  await things.insertOne({ _id: 'a' });
  expect(await next()).toEqual({ _id: 'a' });
  expect((await tm.db.command({ killCursors: 'things', cursors: [events.cursor.id] })).cursorsKilled).toHaveLength(1);
  await things.insertOne({ _id: 'b' });
  expect(await next()).toEqual({ _id: 'b' });
  await events.close();
});

test('a second process stands by, and a collection that is renamed into place is read whole', async () => {
  const tm = await Settings.open('change-streams', { [`${PROVIDER}.allowed-time-drift`]: '0s' });
  const [things, seen] = [tm.db.collection('things'), []];
  const named = (name) => ({
    process: ({ id }) => void seen.push(`${name} ${id}`),
    onGap: ({ cause }) => void seen.push(cause),
  });
  await things.insertOne({ _id: 1 });
  const first = await tm.attach(named('first'));
  await until(() => seen.length === 1);
  await tm.attach(named('second'));
  await things.insertOne({ _id: 2 });
  await until(() => seen.length === 2);
  await first.stop();
  await tm.db.collection('next').insertOne({ _id: 3 });
  await tm.db.renameCollection('next', 'things', { dropTarget: true });
  await until(() => seen.length === 4);
  expect(seen).toEqual(['first 1', 'first 2', 'dropped', 'second 3']);
});

test('change streams on a server without them fail at once, with the remedy', async () => {
  const tm = await Settings.open('change-streams', {}, standalone());
  await tm.db.createCollection('things');
  await expect((await tm.attach({ process() {} })).finished).rejects.toThrow('subscription = polling');
  await expect(tm.attach({ name: 'history', process() {} })).rejects.toThrow('other than approvals and history');
});
