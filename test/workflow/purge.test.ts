import { ApplicationFailure } from '@temporalio/common';
import { SEARCH_ATTRIBUTES } from '../../domain/steering';
import { DAY_MS, dayOf, HOUR_MS, MINUTE_MS } from '../../domain/time';
import { purgeFakes, purgeSettings, RATE, slice } from './fakes';
import {
  called,
  cancel,
  closedAs,
  endless,
  inputsOf,
  reaches,
  scheduledMs,
  timeSkippingServer,
  useTemporal,
} from './harness';

const temporal = useTemporal(timeSkippingServer);
let fakes, day, midnightMs;

// Each test has a day of its own, and starts at 01:00.
beforeEach(async () => {
  fakes = purgeFakes();
  midnightMs = Math.ceil((await temporal.nowMs()) / DAY_MS) * DAY_MS;
  day = dayOf(midnightMs);
  await temporal.skipTo(midnightMs + HOUR_MS);
});

const startDay = (settings, options) =>
  temporal.start('purgeDay', { settings: purgeSettings(settings), day, scheduled: false }, fakes, options);
const closings = () => inputsOf(fakes.closePurge).map(({ status }) => status);
const minuteOfDay = (ms) => Math.floor((ms - midnightMs) / MINUTE_MS);

/** Makes every slice answer as given, and returns the minutes of the day at which they begin. */
function recordSlices(answer) {
  const minutes = [];
  fakes.purgeSlice.mockImplementation(() => {
    minutes.push(minuteOfDay(scheduledMs()));
    return slice(answer(scheduledMs()));
  });
  return minutes;
}

describe('purgeDay', () => {
  test('runs slices until one is the last, and closes the report as FINISHED', async () => {
    fakes.purgeSlice.mockReturnValueOnce(slice()).mockReturnValueOnce(slice());
    const handle = await startDay();
    expect(await handle.result()).toMatchObject({ report: { status: 'FINISHED' }, warnings: ['An index is missing.'] });
    expect(fakes.purgeSlice).toHaveBeenCalledTimes(3);
    expect(closings()).toEqual(['FINISHED']);
    expect(await handle.query('status')).toMatchObject({
      state: 'done',
      text: 'Deleted 1,200 units from before 2021-05-17.',
      facts: { deleted: 1200, 'kept (under a hold)': 3 },
    });
  });

  test('runs no slice when nothing is to be deleted', async () => {
    fakes.openPurge.mockReturnValue({ deleted: 9, toDelete: 9, warnings: [] });
    await (await startDay()).result();
    expect(fakes.purgeSlice).not.toHaveBeenCalled();
    expect(closings()).toEqual(['FINISHED']);
  });

  test('deletes nothing when its day is over before it begins', async () => {
    fakes.openPurge.mockReturnValue(null);
    fakes.closePurge.mockReturnValue(null);
    expect(await (await startDay()).result()).toEqual({ report: null, warnings: [] });
    expect(fakes.purgeSlice).not.toHaveBeenCalled();
  });

  test('keeps to the pace, and hands an unfinished day over at midnight', async () => {
    const minutes = recordSlices((nowMs) => ({ resumeAtMs: nowMs + 10 * HOUR_MS }));
    const handle = await startDay();
    await handle.result();
    expect(minutes).toEqual([60, 660, 1260]);
    expect(closings()).toEqual(['HANDED_OVER']);
    expect(minuteOfDay((await handle.describe()).closeTime.getTime())).toBe(1440);
    expect((await handle.query('status')).state).toBe('handed-over');
  });

  test('waits for the allowed hours', async () => {
    const minutes = recordSlices(() => ({ done: true }));
    const handle = await startDay({ hours: [{ fromMs: 22 * HOUR_MS, toMs: 23 * HOUR_MS }] });
    expect((await reaches(handle, 'waiting')).text).toContain(`${day}T22:00:00.000Z`);
    await handle.result();
    expect(minutes).toEqual([22 * 60]);
  });

  test('hands over without deleting when the allowed hours of the day are past', async () => {
    await (await startDay({ hours: [{ fromMs: 10 * MINUTE_MS, toMs: 30 * MINUTE_MS }] })).result();
    expect(fakes.purgeSlice).not.toHaveBeenCalled();
    expect(closings()).toEqual(['HANDED_OVER']);
  });

  test('is paused only once its slice has stopped, and resumes with the same report', async () => {
    const work = endless();
    fakes.purgeSlice.mockImplementationOnce(work);
    const handle = await startDay();
    await called(fakes.purgeSlice);
    await handle.signal('pause');
    expect((await reaches(handle, 'paused')).text).toContain(`tidemark resume ${handle.workflowId}`);
    expect(work.running).toBe(0);
    expect(fakes.purgeSlice).toHaveBeenCalledTimes(1);
    await handle.signal('resume');
    await handle.result();
    expect(fakes.openPurge).toHaveBeenCalledTimes(1);
    expect(closings()).toEqual(['FINISHED']);
  });

  test('gives the next slice a new rate, without the values that are out of range', async () => {
    fakes.purgeSlice.mockImplementationOnce(endless());
    const handle = await startDay();
    await called(fakes.purgeSlice);
    await handle.signal('setRate', { fetchSize: 500, frequencyMs: -1, parallelism: 'many' });
    await handle.result();
    expect(inputsOf(fakes.purgeSlice).map(({ settings }) => settings.rate)).toEqual([
      RATE,
      { ...RATE, fetchSize: 500 },
    ]);
  });

  test('stays paused when the rate changes', async () => {
    fakes.purgeSlice.mockImplementationOnce(endless());
    const handle = await startDay();
    await called(fakes.purgeSlice);
    await handle.signal('pause');
    await reaches(handle, 'paused');
    await handle.signal('setRate', { parallelism: 2 });
    await handle.signal('setRate');
    expect((await handle.query('status')).state).toBe('paused');
    await handle.signal('resume');
    await handle.result();
    expect(inputsOf(fakes.purgeSlice).map(({ settings }) => settings.rate.parallelism)).toEqual([8, 2]);
  });

  test('closes the report as STOPPED when it is cancelled', async () => {
    const work = endless();
    fakes.purgeSlice.mockImplementation(work);
    const handle = await startDay();
    await called(fakes.purgeSlice);
    await cancel(handle);
    expect(await closedAs(handle)).toBe('CANCELLED');
    expect(work.running).toBe(0);
    expect(closings()).toEqual(['STOPPED']);
  });

  test.each([
    ['purgeSlice', ['STOPPED']],
    ['openPurge', []],
  ])('fails with the cause when %s fails for good, and closes only a report that it opened', async (name, closed) => {
    fakes[name].mockRejectedValue(ApplicationFailure.nonRetryable('No replica set.', 'BAD_CONFIG'));
    const handle = await startDay();
    await expect(handle.result()).rejects.toMatchObject({ cause: { cause: { type: 'BAD_CONFIG' } } });
    expect(closings()).toEqual(closed);
    expect(await handle.query('status')).toMatchObject({ state: 'failed', text: 'Failed: No replica set.' });
  });

  test('shows its progress, and the setting that slows it, in the status query', async () => {
    const throttle = { restMs: 500, cause: 'max-replication-lag' };
    fakes.purgeSlice.mockReturnValueOnce(slice({ throttle, resumeAtMs: midnightMs + 2 * HOUR_MS }));
    const handle = await startDay();
    expect(await reaches(handle, 'throttled')).toEqual({
      state: 'throttled',
      text: 'Deleted 400 of 1,200 units. Slowed down by tidemark.purge.max-replication-lag.',
      facts: { deleted: 400, 'to delete': 1200, rate: '16 every 1s, in 8 batches' },
    });
    await handle.result();
  });
});

describe('purgeDaily', () => {
  const startDaily = (options) => temporal.start('purgeDaily', { settings: purgeSettings() }, fakes, options);

  test.each([
    ['default', 'purge/'],
    ['eu', 'eu/purge/'],
  ])('in the deployment %s runs the child %sDATE', async (deployment, prefix) => {
    expect(await (await startDaily({ deployment })).result()).toMatchObject({ report: { status: 'FINISHED' } });
    expect(inputsOf(fakes.openPurge)).toMatchObject([{ day, scheduled: true }]);
    const child = await temporal.handle(prefix + day).describe();
    expect(child.type).toBe('purgeDay');
    expect(child.typedSearchAttributes.get(SEARCH_ATTRIBUTES.deployment)).toBe(deployment);
  });

  test("leaves the day's purge alone when it is running already", async () => {
    fakes.purgeSlice.mockImplementation(endless());
    const byHand = await startDay({}, { workflowId: `purge/${day}` });
    await called(fakes.purgeSlice);
    const daily = await startDaily();
    expect((await reaches(daily, 'done')).text).toBe("The day's purge was running already.");
    expect(fakes.openPurge).toHaveBeenCalledTimes(1);
    expect(await closedAs(byHand)).toBe('RUNNING');
    await cancel(byHand);
  });
});

describe('maintainExpiry', () => {
  const startExpiry = (tasks) => temporal.start('maintainExpiry', { settings: purgeSettings(), tasks }, fakes);

  test('runs its tasks in order, and counts what each changed', async () => {
    const tasks = ['apply-retention-period', 'sync-unit-of-works-expiry-date'];
    fakes.expirySlice.mockReturnValueOnce({ changed: 100, done: false });
    const handle = await startExpiry([...tasks, 'create-report-of-expiring-unit-of-works']);
    expect(await handle.result()).toEqual({
      changed: { [tasks[0]]: 105, [tasks[1]]: 5 },
      report: { expiryDate: '2023-05-18', unitOfWorksExpiring: 7 },
    });
    expect(inputsOf(fakes.activateExpiry).map(({ task }) => task)).toEqual(tasks);
    expect((await handle.query('status')).text).toBe('Changed the expiry of 110 units. 7 units expire tomorrow.');
  });

  test('visits no unit when the period is applied already', async () => {
    fakes.beginExpiry.mockReturnValue({ changed: 0, done: true });
    await (await startExpiry(['apply-retention-period'])).result();
    expect(fakes.expirySlice).not.toHaveBeenCalled();
    expect(fakes.activateExpiry).toHaveBeenCalledTimes(1);
  });

  test('does not let the indexes delete before every unit has its date', async () => {
    fakes.expirySlice.mockReturnValueOnce({ changed: 100, done: false }).mockImplementation(endless());
    const handle = await startExpiry(['apply-retention-period']);
    await called(fakes.expirySlice, 2);
    await cancel(handle);
    expect(fakes.activateExpiry).not.toHaveBeenCalled();
  });
});
