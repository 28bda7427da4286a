import { Context } from '@temporalio/activity';
import { ApplicationFailure } from '@temporalio/common';
import { HOUR_MS, MINUTE_MS } from '../../domain/time';
import { archiveFakes, archiveSettings, SEVEN, START, SUMMARY } from './fakes';
import {
  called,
  cancel,
  closedAs,
  endless,
  inputsOf,
  reaches,
  scheduledMs,
  soon,
  timeSkippingServer,
  useTemporal,
} from './harness';

const temporal = useTemporal(timeSkippingServer);
const start = (type, fakes, settings, more) =>
  temporal.start(type, { settings: archiveSettings(settings), ...more }, fakes, { system: 'archive' });

describe('archiveContinuously', () => {
  test('waits out the initial delay, then wakes as each window leaves the grace period', async () => {
    const hour = Math.ceil((await temporal.nowMs()) / HOUR_MS);
    await temporal.skipTo(hour * HOUR_MS + 15 * MINUTE_MS);
    const fakes = archiveFakes();
    const minutes = [];
    fakes.findNextWindow.mockImplementation(() => {
      minutes.push(Math.floor(scheduledMs() / MINUTE_MS) - hour * 60);
      return { window: Math.floor(scheduledMs() / HOUR_MS) - 2, hasWork: false };
    });
    const handle = await start('archiveContinuously', fakes, { initialDelayMs: 10 * MINUTE_MS });
    expect((await reaches(handle, 'waiting')).text).toContain('initial delay');
    expect(fakes.prepareArchive).not.toHaveBeenCalled();
    await temporal.skipTo((hour + 3) * HOUR_MS + 30 * MINUTE_MS);
    await cancel(handle);
    expect(minutes).toEqual([25, 60, 120, 180]);
    expect(fakes.prepareArchive).toHaveBeenCalledTimes(1);
  });
});

describe('archiveWindow', () => {
  test('asks for the next page when the pace allows it', async () => {
    const fakes = archiveFakes([SEVEN]);
    const resumeAtMs = (await temporal.nowMs()) + HOUR_MS;
    fakes.selectCandidates.mockReturnValueOnce({ candidates: 2, notifications: 1, next: null, resumeAtMs });
    const handle = await start('archiveWindow', fakes, {}, { window: SEVEN });
    expect((await reaches(handle, 'selecting')).text).toBe('2 candidates announced in 1 notification so far.');
    expect(await handle.result()).toMatchObject({ candidates: 3, notifications: 2 });
    expect((await handle.describe()).closeTime.getTime()).toBeGreaterThanOrEqual(resumeAtMs);
  });
});

describe('archiveSweep', () => {
  test('keeps to the pace between slices, and returns what it found', async () => {
    const fakes = archiveFakes();
    const atMs = await temporal.nowMs();
    fakes.sweepSlice.mockReturnValueOnce({ found: 10, lastPage: { atMs, units: 10 }, done: false });
    const handle = await start('archiveSweep', fakes, { pace: { fetchSize: 10, frequencyMs: HOUR_MS } });
    expect(await handle.result()).toEqual({ found: 11 });
    expect((await handle.describe()).closeTime.getTime()).toBeGreaterThanOrEqual(atMs + HOUR_MS);
  });
});

describe('archiveRun', () => {
  test('gives each window with work a child named after its hour', async () => {
    const fakes = archiveFakes([SEVEN, SEVEN + 1, SEVEN + 17]);
    const select = fakes.selectCandidates.getMockImplementation();
    const children = [];
    fakes.selectCandidates.mockImplementation((input) => {
      children.push(Context.current().info.workflowExecution.workflowId);
      return select(input);
    });
    const handle = await start('archiveRun', fakes);
    expect(await handle.result()).toEqual(SUMMARY);
    expect(children).toEqual(['archive/2023-12-18T07', 'archive/2023-12-18T08', 'archive/2023-12-19T00']);
    expect(await handle.query('status')).toMatchObject({
      state: 'done',
      text: 'Archived 1,500 units in 24 windows; 0 failed.',
      facts: { 'first window': '2023-12-18T07', window: '2023-12-19T07' },
    });
  });

  test('selects, sweeps, waits for the vault and sums up, in that order', async () => {
    const fakes = archiveFakes([SEVEN]);
    await (await start('archiveRun', fakes, { consumers: 2 })).result();
    const steps = ['prepareArchive', 'selectCandidates', 'beginSweep', 'sweepSlice', 'awaitVault', 'summarizeArchive'];
    const order = steps.map((step) => fakes[step].mock.invocationCallOrder[0]);
    expect(order).not.toContain(undefined);
    expect(order).toEqual(order.toSorted((a, b) => a - b));
    expect(inputsOf(fakes.runArchiver)).toMatchObject(Array(2).fill({ startedAtMs: START.startedAtMs }));
    expect(fakes.runVault).toHaveBeenCalledTimes(2);
  });

  test('neither runs nor awaits a vault that is turned off', async () => {
    const fakes = archiveFakes();
    await (await start('archiveRun', fakes, { vault: null })).result();
    expect(fakes.runVault).not.toHaveBeenCalled();
    expect(fakes.awaitVault).not.toHaveBeenCalled();
  });

  test('moves no window when it is only to retry', async () => {
    const fakes = archiveFakes([SEVEN]);
    await (await start('archiveRun', fakes, {}, { retryOnly: true })).result();
    expect(fakes.findNextWindow).not.toHaveBeenCalled();
    expect(fakes.sweepSlice).toHaveBeenCalledTimes(1);
  });

  test('fails, and stops its other work, when a consumer fails for good', async () => {
    const fakes = archiveFakes();
    const work = endless();
    fakes.runArchiver.mockImplementation(work);
    fakes.awaitVault.mockImplementation(work);
    fakes.runVault.mockImplementation(async () => {
      await soon(() => work.running === 2);
      throw ApplicationFailure.nonRetryable('The bucket is gone.', 'BAD_CONFIG');
    });
    const handle = await start('archiveRun', fakes);
    await expect(handle.result()).rejects.toMatchObject({ cause: { cause: { message: 'The bucket is gone.' } } });
    expect(work.running).toBe(0);
    expect(fakes.summarizeArchive).not.toHaveBeenCalled();
  });

  test('is paused only once its window and consumers have stopped, and resumes at that window', async () => {
    const fakes = archiveFakes([SEVEN, SEVEN + 1]);
    const work = endless();
    for (const name of ['selectCandidates', 'runArchiver', 'runVault']) fakes[name].mockImplementationOnce(work);
    const handle = await start('archiveRun', fakes);
    await soon(() => work.running === 3);
    await handle.signal('pause');
    await reaches(handle, 'paused');
    expect(work.running).toBe(0);
    await handle.signal('resume');
    expect(await handle.result()).toEqual(SUMMARY);
    expect(inputsOf(fakes.selectCandidates).map(({ window }) => window)).toEqual([SEVEN, SEVEN, SEVEN + 1]);
    expect(fakes.runArchiver).toHaveBeenCalledTimes(2);
    expect(fakes.prepareArchive).toHaveBeenCalledTimes(1);
  });

  test('takes its window with it when it is cancelled', async () => {
    const fakes = archiveFakes([SEVEN]);
    fakes.selectCandidates.mockImplementation(endless());
    const handle = await start('archiveRun', fakes);
    await called(fakes.selectCandidates);
    await cancel(handle);
    expect(await closedAs(handle)).toBe('CANCELLED');
    expect(await closedAs(temporal.handle('archive/2023-12-18T07'))).toBe('CANCELLED');
  });

  test('leaves a window to the workflow that has it, and looks again', async () => {
    const [theirs, ours] = [archiveFakes(), archiveFakes()];
    theirs.selectCandidates.mockImplementation(endless());
    const input = { settings: archiveSettings(), window: SEVEN };
    const other = await temporal.start('archiveWindow', input, theirs, { workflowId: 'archive/2023-12-18T07' });
    await called(theirs.selectCandidates);
    ours.findNextWindow.mockReturnValueOnce({ window: SEVEN, hasWork: true });
    expect(await (await start('archiveRun', ours)).result()).toEqual(SUMMARY);
    expect(ours.selectCandidates).not.toHaveBeenCalled();
    expect(ours.findNextWindow).toHaveBeenCalledTimes(2);
    await cancel(other);
  });
});
