import { ApplicationFailure } from '@temporalio/common';
import { DAY_MS } from '../../domain/time';
import { settingsFakes } from './fakes';
import { called, cancel, closedAs, endless, inputsOf, reaches, shortHistoryServer, soon, useTemporal } from './harness';

const temporal = useTemporal(() => shortHistoryServer(40));
let fakes, work;
beforeEach(() => {
  [fakes, work] = [settingsFakes(), endless()];
  fakes.captureChanges.mockImplementation(work);
});

function startCapture(maxRestarts = 100) {
  const restart = { minMs: 10, maxMs: 20, jitter: 0, maxRestarts, withinMs: DAY_MS };
  return temporal.start('superviseCapture', { settings: { subscription: 'polling', restart } }, fakes);
}
const failHistory = (times) =>
  fakes.captureChanges.mockImplementation(({ task }) =>
    task === 'history' && times-- > 0 ? { failure: 'Kafka is away.' } : work(),
  );
const tasks = () => inputsOf(fakes.captureChanges).map(({ task }) => task);

test('a stream that fails restarts alone, and a pause stops them all', async () => {
  failHistory(1);
  const handle = await startCapture();
  await called(fakes.captureChanges, 4);
  expect(tasks().sort()).toEqual(['activations', 'approvals', 'history', 'history']);
  expect((await reaches(handle, 'running')).facts).toMatchObject({ 'restarts of history': 1 });
  await handle.signal('pause');
  await reaches(handle, 'paused');
  expect(work.running).toBe(0);
  await handle.signal('resume');
  await soon(() => work.running === 3);
  await cancel(handle);
  expect([await closedAs(handle), work.running]).toEqual(['CANCELLED', 0]);
});

test('restarts are counted through a continue-as-new, and capture fails when they are used up', async () => {
  failHistory(Infinity);
  const handle = await startCapture(4);
  await expect(handle.result()).rejects.toMatchObject({
    cause: { message: expect.stringMatching(/max-restarts: Kafka is away/) },
  });
  expect([tasks().filter((task) => task === 'history').length, work.running]).toEqual([5, 0]);
  expect(await temporal.countRuns(handle)).toBeGreaterThan(1);
});

test('a config that cannot work ends capture at once', async () => {
  fakes.captureChanges.mockRejectedValueOnce(ApplicationFailure.nonRetryable('No change streams.', 'BAD_CONFIG'));
  const handle = await startCapture();
  await expect(handle.result()).rejects.toThrow();
  expect((await handle.query('status')).text).toBe('Failed: No change streams.');
});

test('a long check keeps its findings, and only a scheduled one fails on them', async () => {
  fakes.checkSettingsSlice.mockImplementation(({ state }) => ({
    ...state,
    problems: state.problems + 1,
    place: state.problems < 6 ? state.place : null,
  }));
  const handle = await temporal.start('checkSettings', {}, fakes);
  expect([(await handle.result()).problems, (await temporal.countRuns(handle)) > 1]).toEqual([7, true]);
  const scheduled = await temporal.start('checkSettings', { scheduled: true }, fakes);
  await expect(scheduled.result()).rejects.toMatchObject({ cause: { message: expect.stringContaining('7 problems') } });
});
