import fc from 'fast-check';
import { BSON, Long, ObjectId } from 'mongodb';
import { CommitWindow } from '../../../activities/settings/capture/commit-window';
import { deliver } from '../../../activities/settings/capture/delivery';
import { Dispatcher } from '../../../activities/settings/capture/dispatcher';
import { rest } from '../../../activities/waiting';
import { nextRestart } from '../../../domain/settings/capture';
import { Offsets } from '../../../domain/settings/offsets';
import { readPlain } from '../../../domain/settings/plain-reader';

jest.mock('../../../activities/waiting');
afterEach(() => jest.useRealTimers());

test('in whatever order changes finish, marks come out in order and never past an unfinished one', () => {
  const all = [0, 1, 2, 3, 4, 5, 6, 7];
  const property = fc.property(fc.shuffledSubarray(all, { minLength: all.length }), (order) => {
    const [offsets, taken] = [new Offsets(), []];
    const finishers = all.map((mark) => offsets.begin(mark));
    offsets.idle(8);
    offsets.idle(9);
    order.forEach((mark, i) => {
      finishers[mark]();
      taken.push(...offsets.take());
      expect(taken).toEqual([...all, 9].filter((one) => one < Math.min(...order.slice(i + 1))));
    });
  });
  fc.assert(property, { seed: 7, numRuns: 50 });
});

test('the window commits when it is full or its time is up, and never after a commit has failed', async () => {
  jest.useFakeTimers();
  const [commit, fail] = [jest.fn(), jest.fn()];
  const window = new CommitWindow({ commit }, { size: 3, timeoutMs: 1000 }, fail);
  const finish = (...marks) => marks.forEach((mark) => window.begin(mark)());
  finish(1, 2, 3, 4);
  await jest.advanceTimersByTimeAsync(999);
  expect(commit.mock.calls).toEqual([[[1, 2, 3]]]);
  commit.mockRejectedValue(new Error('Down'));
  await jest.advanceTimersByTimeAsync(1);
  finish(5, 6, 7);
  await window.close();
  expect([commit.mock.calls.slice(1), fail.mock.calls[0][0].message]).toEqual([[[[4]]], 'Down']);
});

test('a batch has no more changes than the demand, and as many are read meanwhile', async () => {
  const batches = [];
  const processor = { processBatch: async (changes) => void batches.push(changes.map(({ id }) => id)) };
  const dispatcher = new Dispatcher({ job: new AbortController(), settings: { demand: 2 }, processor });
  for (let id = 0; dispatcher.hasRoom; id++) dispatcher.add({ change: { id }, bytes: 0 }, () => undefined);
  await dispatcher.until(() => dispatcher.unfinished === 0);
  expect(batches.join(' ')).toBe('0,1 2,3');
});

test('the quick reader gives what the driver gives', () => {
  // "Aa" and "BB" have one hash.
  const name = fc.oneof(fc.constantFrom('Aa', 'BB', 'é', '2', '__proto__'), fc.stringMatching(/^[a-c]{0,3}$/));
  const others = [fc.date({ noInvalidDate: true }), fc.constantFrom(new ObjectId(), Long.MAX_VALUE, 0.5, null)];
  const values = [fc.string({ unit: 'grapheme' }), fc.integer(), fc.boolean(), ...others];
  const property = fc.property(fc.object({ key: name, values, maxDepth: 3 }), (document) => {
    const bytes = Buffer.from(BSON.serialize(document));
    expect(readPlain(bytes)).toEqual(BSON.deserialize(bytes));
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
});

test('the waits between tries grow by the multiplier, and an outage is no try', async () => {
  const job = { signal: new AbortController().signal, log: { warn() {} } };
  const settings = { retry: { attempts: 4, waitMs: 100, multiplier: 3 } };
  const process = jest.fn();
  for (const error of ['a', 'b', 'c']) process.mockRejectedValueOnce(error);
  await deliver({ job, settings, processor: { process } }, { change: {} });
  process.mockRejectedValue(new Error('Down'));
  await expect(
    deliver({ job, settings, processor: { process, isOutage: () => true } }, { change: {} }),
  ).rejects.toThrow('Down');
  expect(rest.mock.calls.map(([, ms]) => ms)).toEqual([100, 300, 900]);
});

test('restarts back off, start afresh after a good run, and are capped within their span', () => {
  const settings = { minMs: 500, maxMs: 1500, jitter: 0, maxRestarts: 4, withinMs: 1_000_000 };
  let restarts;
  const waitAfter = (startedMs, failedMs = startedMs) => {
    const next = nextRestart(settings, restarts, { startedMs, failedMs });
    restarts = next?.restarts ?? restarts;
    return next?.waitMs;
  };
  const waits = [
    waitAfter(0),
    waitAfter(1),
    waitAfter(2),
    waitAfter(3, 100_000),
    waitAfter(100_001),
    waitAfter(100_002, 1_000_000),
  ];
  expect(waits).toEqual([500, 1000, 1500, 500, undefined, 500]);
});
