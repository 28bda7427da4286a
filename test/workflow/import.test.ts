import { ApplicationFailure } from '@temporalio/common';
import { MINUTE_MS } from '../../domain/time';
import { dispatched, importFakes } from './fakes';
import { called, cancel, closedAs, endless, inputsOf, reaches, timeSkippingServer, useTemporal } from './harness';

const temporal = useTemporal(timeSkippingServer);
let fakes;
beforeEach(() => void (fakes = importFakes()));

const startJob = () =>
  temporal.start('importJob', { settings: { jobId: 'job', stallAfterMs: 5 * MINUTE_MS } }, fakes, { system: 'import' });

test('a silent job stalls, sends its records again with growing patience, and recovers', async () => {
  const silent = (minutes) => dispatched(900, { silentMs: minutes * MINUTE_MS });
  for (const answer of [dispatched(900), silent(4), silent(5), silent(9), silent(10), dispatched(800)]) {
    fakes.dispatchSlice.mockReturnValueOnce(answer);
  }
  expect(await (await startJob()).result()).toMatchObject({ status: 'COMMITTED', created: 1000 });
  expect(inputsOf(fakes.markJob).map(({ status }) => status)).toEqual([
    'PROCESSING_IN_PROGRESS',
    'STALLED',
    'PROCESSING_IN_PROGRESS',
  ]);
  expect(inputsOf(fakes.dispatchSlice).map(({ sent, patienceMs }) => [sent, patienceMs / MINUTE_MS])).toEqual([
    [0, 5],
    [750, 5],
    [750, 5],
    [0, 10],
    [750, 10],
    [0, 20],
    [750, 5],
  ]);
});

test.each(['parseFile', 'dispatchSlice'])('cancelling during %s closes the job once that has stopped', async (name) => {
  const work = endless();
  fakes[name].mockImplementation(work);
  fakes.finishJob.mockImplementation(({ early }) => ({
    ...dispatched(0).report,
    status: work.running ? 'too early' : early.status,
  }));
  const handle = await startJob();
  await called(fakes[name]);
  await cancel(handle);
  expect([await closedAs(handle), (await handle.query('status')).state]).toEqual(['CANCELLED', 'CANCELLED']);
});

test('a pause neither closes the job nor parses its file again', async () => {
  fakes.dispatchSlice.mockImplementationOnce(endless());
  const handle = await startJob();
  await called(fakes.dispatchSlice);
  await handle.signal('pause');
  await reaches(handle, 'paused');
  expect(fakes.finishJob).not.toHaveBeenCalled();
  await handle.signal('resume');
  expect(await handle.result()).toMatchObject({ status: 'COMMITTED' });
  expect(fakes.parseFile).toHaveBeenCalledTimes(1);
});

test('a step that fails for good ends the job in ERROR, with the reason', async () => {
  fakes.parseFile.mockRejectedValue(ApplicationFailure.nonRetryable('The file is gone.', 'NOT_FOUND'));
  await expect((await startJob()).result()).rejects.toThrow();
  expect(inputsOf(fakes.finishJob)).toMatchObject([{ early: { status: 'ERROR', reason: 'The file is gone.' } }]);
});
