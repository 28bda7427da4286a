import { Context } from '@temporalio/activity';
import { SEARCH_ATTRIBUTES } from '../../domain/steering';
import { DAY_MS, dayOf } from '../../domain/time';
import {
  archiveFakes,
  archiveSettings,
  dispatched,
  importFakes,
  purgeFakes,
  purgeSettings,
  replicaFakes,
  replicaSettings,
  SEVEN,
  slice,
  START,
  SUMMARY,
} from './fakes';
import { called, cancel, closedAs, endless, inputsOf, reaches, shortHistoryServer, soon, useTemporal } from './harness';

const FULL_AT_EVENTS = 40;
/** Enough activities or children to fill a history more than once. */
const STEPS = 12;
const steps = Array.from({ length: STEPS }, (_, i) => i);

const temporal = useTemporal(() => shortHistoryServer(FULL_AT_EVENTS));

/** Each signal is an event, and a resume means nothing to a workflow that is not paused. */
const fillHistory = (handle) => Promise.all(Array.from({ length: FULL_AT_EVENTS }, () => handle.signal('resume')));

test('importJob parses once, and keeps its place and its stall across its runs', async () => {
  const fakes = importFakes();
  fakes.dispatchSlice.mockImplementation(() => {
    const slices = fakes.dispatchSlice.mock.calls.length;
    return dispatched(slices === STEPS ? 0 : 1000, { sent: slices, silentMs: 1000 });
  });
  const handle = await temporal.start('importJob', { settings: { jobId: 'job', stallAfterMs: 1000 } }, fakes);
  expect(await handle.result()).toMatchObject({ status: 'COMMITTED' });
  expect(await temporal.countRuns(handle)).toBeGreaterThan(2);
  expect(fakes.parseFile).toHaveBeenCalledTimes(1);
  expect(inputsOf(fakes.dispatchSlice).map(({ sent }) => sent)).toEqual([0, 0, ...steps.slice(2)]);
  expect(inputsOf(fakes.markJob).filter(({ status }) => status === 'STALLED')).toHaveLength(1);
});

test('replicaInit keeps its history small over 100,000 partitions, and asks for each once', async () => {
  const fakes = replicaFakes();
  fakes.loadPartitions.mockImplementation(({ cursor: { next, tally } }) => ({
    next: next + 5000,
    total: 100_000,
    tally: { ...tally, loaded: tally.loaded + 5000 },
  }));
  const handle = await temporal.start('replicaInit', { settings: replicaSettings() }, fakes);
  expect(await handle.result()).toMatchObject([{ loaded: 100_000, partitions: 100_000 }]);
  expect(await temporal.countRuns(handle)).toBeGreaterThan(2);
  expect((await handle.describe()).historySize).toBeLessThan(30_000);
  const slices = inputsOf(fakes.loadPartitions);
  expect(slices.map(({ cursor }) => cursor.next)).toEqual(slices.map((_, i) => i * 5000));
  expect(new Set(slices.map(({ run }) => run))).toEqual(new Set([handle.firstExecutionRunId]));
  expect([fakes.beginInit, fakes.finishInit, fakes.abortInit].map(({ mock }) => mock.calls.length)).toEqual([1, 1, 0]);
});

test.each([
  ['pause', (handle) => handle.signal('pause'), 'paused'],
  ['cancellation', (handle) => handle.cancel(), 'cancelled'],
])('a step that fails before it hears of a %s does not fail its workflow', async (_, steer, state) => {
  const fakes = replicaFakes();
  let fail;
  fakes.beginInit.mockImplementationOnce(() => new Promise((_, reject) => (fail = reject)));
  const handle = await temporal.start('replicaInit', { settings: replicaSettings() }, fakes);
  await called(fakes.beginInit);
  await steer(handle);
  await soon(async () =>
    (await handle.fetchHistory()).events.some((one) => one.activityTaskCancelRequestedEventAttributes),
  );
  fail(new Error('Kafka is away.'));
  expect(await reaches(handle, state)).toMatchObject({ state });
  await cancel(handle);
});

test('replicaVerify keeps its place across its runs, in checking and in repairing', async () => {
  const fakes = replicaFakes();
  fakes.checkSlice.mockImplementation(({ cursor }) => {
    const checked = (cursor?.checked ?? 0) + 1;
    return { checked, done: checked === STEPS, found: 1 };
  });
  fakes.repairSlice.mockImplementation(({ cursor: { done } }) => ({
    kind: done === STEPS - 1 ? 3 : 0,
    done: done + 1,
  }));
  const handle = await temporal.start('replicaVerify', { settings: replicaSettings({ repair: true }) }, fakes);
  expect(await handle.result()).toMatchObject([{ checked: STEPS, repaired: 1 }]);
  expect(await temporal.countRuns(handle)).toBeGreaterThan(2);
  expect(inputsOf(fakes.checkSlice).map(({ cursor }) => cursor?.checked ?? 0)).toEqual(steps);
  expect(inputsOf(fakes.repairSlice).map(({ cursor }) => cursor.done)).toEqual(steps);
});

describe('purgeDay', () => {
  // Tomorrow, so that midnight cannot end a test.
  const input = { settings: purgeSettings(), day: dayOf(Date.now() + DAY_MS), scheduled: false };

  function fakesWithSlices() {
    const fakes = purgeFakes();
    fakes.purgeSlice.mockImplementation(() => slice({ done: fakes.purgeSlice.mock.calls.length === STEPS }));
    return fakes;
  }

  test('opens and closes one report across its runs, and keeps its warnings', async () => {
    const fakes = fakesWithSlices();
    const handle = await temporal.start('purgeDay', input, fakes);
    expect(await handle.result()).toMatchObject({ report: { status: 'FINISHED' }, warnings: ['An index is missing.'] });
    expect(await temporal.countRuns(handle)).toBeGreaterThan(2);
    expect(inputsOf(fakes.openPurge)).toMatchObject([{ passId: handle.firstExecutionRunId }]);
    expect(inputsOf(fakes.closePurge)).toMatchObject([{ status: 'FINISHED' }]);
    const { memo, typedSearchAttributes } = await handle.describe();
    expect(memo.status).toEqual(await handle.query('status'));
    expect(typedSearchAttributes.get(SEARCH_ATTRIBUTES.state)).toBe('done');
  });

  test('keeps a changed rate in later runs', async () => {
    const fakes = fakesWithSlices();
    fakes.purgeSlice.mockImplementationOnce(endless());
    const handle = await temporal.start('purgeDay', input, fakes);
    await called(fakes.purgeSlice);
    await handle.signal('setRate', { fetchSize: 99 });
    await handle.result();
    expect(await temporal.countRuns(handle)).toBeGreaterThan(1);
    const sizes = inputsOf(fakes.purgeSlice).map(({ settings }) => settings.rate.fetchSize);
    expect(sizes).toEqual([16, ...Array(STEPS - 1).fill(99)]);
  });

  test('closes as STOPPED a report that an earlier run opened', async () => {
    const fakes = purgeFakes();
    fakes.purgeSlice.mockImplementation(endless());
    steps.forEach(() => fakes.purgeSlice.mockReturnValueOnce(slice()));
    const handle = await temporal.start('purgeDay', input, fakes);
    await called(fakes.purgeSlice, STEPS + 1);
    await cancel(handle);
    expect(await temporal.countRuns(handle)).toBeGreaterThan(1);
    expect(inputsOf(fakes.closePurge)).toMatchObject([{ status: 'STOPPED' }]);
  });

  /** A slice may end in the ordinary way before it hears that it should stop. Here it is also the last of its run. */
  async function steerAsHistoryFills(steer) {
    const fakes = purgeFakes();
    let endSlice;
    fakes.purgeSlice.mockImplementationOnce(() => new Promise((resolve) => (endSlice = resolve)));
    const handle = await temporal.start('purgeDay', input, fakes);
    await called(fakes.purgeSlice);
    await fillHistory(handle);
    await steer(handle);
    endSlice(slice());
    return { handle, fakes };
  }

  test('does not lose a pause that comes as a run ends', async () => {
    const { handle, fakes } = await steerAsHistoryFills((handle) => handle.signal('pause'));
    await reaches(handle, 'paused');
    expect(fakes.purgeSlice).toHaveBeenCalledTimes(1);
    await handle.signal('resume');
    expect(await handle.result()).toMatchObject({ report: { status: 'FINISHED' } });
    expect(await temporal.countRuns(handle)).toBe(2);
  });

  test('does not lose a cancellation that comes as a run ends', async () => {
    const { handle, fakes } = await steerAsHistoryFills((handle) => handle.cancel());
    await handle.result().catch(() => undefined);
    expect(await closedAs(handle)).toBe('CANCELLED');
    expect(fakes.purgeSlice).toHaveBeenCalledTimes(1);
  });
});

test('purgeDaily follows its child through all its runs', async () => {
  const fakes = purgeFakes();
  steps.forEach(() => fakes.purgeSlice.mockReturnValueOnce(slice()));
  const handle = await temporal.start('purgeDaily', { settings: purgeSettings() }, fakes);
  expect(await handle.result()).toMatchObject({ report: { unitOfWorksDeleted: 1200 } });
  expect(fakes.openPurge).toHaveBeenCalledTimes(1);
});

test('maintainExpiry goes on in the middle of a task, and keeps the counts of finished ones', async () => {
  const fakes = purgeFakes();
  const tasks = ['apply-retention-period', 'sync-unit-of-works-expiry-date'];
  fakes.expirySlice.mockImplementation(({ progress: { changed } }) => ({ changed: changed + 1, done: changed === 7 }));
  const handle = await temporal.start('maintainExpiry', { settings: purgeSettings(), tasks }, fakes);
  expect((await handle.result()).changed).toEqual({ [tasks[0]]: 8, [tasks[1]]: 8 });
  expect(await temporal.countRuns(handle)).toBeGreaterThan(2);
  expect(inputsOf(fakes.beginExpiry).map(({ task }) => task)).toEqual(tasks);
  expect(inputsOf(fakes.activateExpiry).map(({ task }) => task)).toEqual(tasks);
});

describe('archiving', () => {
  const windows = steps.map((i) => SEVEN + i);
  const start = (type, fakes, settings, options) =>
    temporal.start(type, { settings: archiveSettings(settings) }, fakes, { system: 'archive', ...options });
  const selected = (fakes) => inputsOf(fakes.selectCandidates).map(({ window }) => window);
  const longSweep = ({ sweep }) => ({ ...sweep, found: sweep.found + 1, done: sweep.found + 1 === STEPS });

  test('archiveRun selects each window once, and sums up from its first run', async () => {
    const fakes = archiveFakes(windows);
    const consumer = endless();
    fakes.runArchiver.mockImplementation(consumer);
    const handle = await start('archiveRun', fakes, {}, { deployment: 'eu' });
    expect(await handle.result()).toEqual(SUMMARY);
    expect(await temporal.countRuns(handle)).toBeGreaterThan(2);
    expect(selected(fakes)).toEqual(windows);
    expect(fakes.prepareArchive).toHaveBeenCalledTimes(1);
    expect(inputsOf(fakes.summarizeArchive)).toMatchObject([START]);
    expect(await closedAs(temporal.handle('eu/archive/2023-12-18T18'))).toBe('COMPLETED');
    // No run leaves its consumer behind.
    await soon(() => consumer.running === 0);
  });

  test('archiveRun goes on in the middle of a sweep, without selecting again', async () => {
    const fakes = archiveFakes();
    fakes.sweepSlice.mockImplementation(longSweep);
    const handle = await start('archiveRun', fakes);
    expect(await handle.result()).toEqual(SUMMARY);
    expect(await temporal.countRuns(handle)).toBeGreaterThan(2);
    expect(inputsOf(fakes.sweepSlice).map(({ sweep }) => sweep.found)).toEqual(steps);
    for (const name of ['findNextWindow', 'beginSweep', 'awaitVault']) expect(fakes[name]).toHaveBeenCalledTimes(1);
  });

  test('archiveRun waits for a window that takes several runs', async () => {
    const fakes = archiveFakes([SEVEN]);
    const page = { candidates: 1, notifications: 1, next: null, resumeAtMs: 0 };
    const runIds = new Set();
    const selectPage = () => runIds.add(Context.current().info.workflowExecution.runId) && page;
    steps.forEach(() => fakes.selectCandidates.mockImplementationOnce(selectPage));
    expect(await (await start('archiveRun', fakes)).result()).toEqual(SUMMARY);
    expect(runIds.size).toBeGreaterThan(1);
    expect(selected(fakes)).toEqual(Array(STEPS + 1).fill(SEVEN));
  });

  test('archiveSweep keeps its count', async () => {
    const fakes = archiveFakes();
    fakes.sweepSlice.mockImplementation(longSweep);
    const handle = await start('archiveSweep', fakes);
    expect(await handle.result()).toEqual({ found: STEPS });
    expect(await temporal.countRuns(handle)).toBeGreaterThan(1);
    expect(fakes.beginSweep).toHaveBeenCalledTimes(1);
  });

  test('archiveContinuously starts its consumers again, without a second initial delay', async () => {
    const fakes = archiveFakes(windows);
    const consumer = endless();
    fakes.runArchiver.mockImplementation(consumer);
    // So long a grace period leaves the workflow waiting after the last window.
    const handle = await start('archiveContinuously', fakes, { initialDelayMs: 50, graceHours: 36_500 * 24 });
    await called(fakes.selectCandidates, STEPS);
    await reaches(handle, 'waiting');
    await soon(() => consumer.running === 1);
    const { events } = await handle.fetchHistory();
    await cancel(handle);
    expect(await temporal.countRuns(handle)).toBeGreaterThan(2);
    expect(events.filter((event) => event.timerFiredEventAttributes)).toEqual([]);
    expect(selected(fakes)).toEqual(windows);
    expect(fakes.prepareArchive).toHaveBeenCalledTimes(1);
    expect(inputsOf(fakes.runArchiver).at(-1).startedAtMs).toBe(START.startedAtMs);
  });
});
