import { ApplicationFailure } from '@temporalio/activity';
import { replicaFakes, replicaSettings } from './fakes';
import { called, cancel, closedAs, endless, inputsOf, reaches, soon, timeSkippingServer, useTemporal } from './harness';

const temporal = useTemporal(timeSkippingServer);

const start = (type, fakes, more) =>
  temporal.start(type, { settings: replicaSettings(more) }, fakes, { system: 'replica' });
const refuse = (code) => {
  throw ApplicationFailure.nonRetryable('No.', code);
};

describe('replicaInit', () => {
  test('loads zone after zone, and counts across them', async () => {
    const fakes = replicaFakes();
    const loadings = ['east', 'west'].map((zone) => ({ zone, loadingId: zone }));
    fakes.beginInit.mockReturnValue({ loadings, estimate: 60, existing: 0 });
    const handle = await start('replicaInit', fakes);
    expect(await handle.result()).toMatchObject([{ type: 'orders', loaded: 60, partitions: 6 }]);
    expect(
      inputsOf(fakes.loadPartitions)
        .map(({ loading, cursor }) => loading.zone + cursor.next)
        .join(),
    ).toBe('east0,east1,east2,west0,west1,west2');
    expect(inputsOf(fakes.finishInit)).toMatchObject([{ loadings }]);
  });

  test('goes on after a pause with the same loading, and calls abort when cancelled', async () => {
    const fakes = replicaFakes();
    const step = fakes.loadPartitions.getMockImplementation();
    fakes.loadPartitions.mockImplementationOnce(step).mockImplementation(endless());
    const handle = await start('replicaInit', fakes);
    await called(fakes.loadPartitions, 2);
    await handle.signal('pause');
    await reaches(handle, 'paused');
    await handle.signal('resume');
    await called(fakes.loadPartitions, 3);
    expect(fakes.abortInit).not.toHaveBeenCalled();
    await cancel(handle);
    expect(await closedAs(handle)).toBe('CANCELLED');
    expect(inputsOf(fakes.loadPartitions).map(({ cursor }) => cursor.next)).toEqual([0, 1, 1]);
    expect(inputsOf(fakes.abortInit)).toMatchObject([{ loadings: [{ loadingId: 'first' }] }]);
  });

  test('gives up on a Source that stays PENDING, and calls abort', async () => {
    const fakes = replicaFakes();
    fakes.loadPartitions.mockImplementation(({ cursor }) => cursor);
    const handle = await start('replicaInit', fakes, { pendingTimeoutMs: 1 });
    await expect(handle.result()).rejects.toMatchObject({
      cause: { message: expect.stringContaining('pending-timeout') },
    });
    expect(fakes.abortInit).toHaveBeenCalledTimes(1);
  });

  test('lets the other types finish when one fails', async () => {
    const fakes = replicaFakes();
    const step = fakes.loadPartitions.getMockImplementation();
    fakes.loadPartitions.mockImplementation((input) => (input.type === 'b' ? refuse('NOT_FOUND') : step(input)));
    const handle = await start('replicaInit', fakes, { types: ['a', 'b', 'c', 'd', 'e'] });
    const results = await handle.result();
    expect(results.map(({ loaded, error }) => loaded ?? error.code)).toEqual([30, 'NOT_FOUND', 30, 30, 30]);
    expect(inputsOf(fakes.abortInit)).toMatchObject([{ type: 'b' }]);
  });

  test('pauses, resumes and cancels its types with it', async () => {
    const fakes = replicaFakes();
    const loading = endless();
    fakes.loadPartitions.mockImplementation(loading);
    const handle = await start('replicaInit', fakes, { types: ['x', 'y'] });
    await soon(() => loading.running === 2);
    await handle.signal('pause');
    await reaches(handle, 'paused');
    await soon(() => loading.running === 0);
    await handle.signal('resume');
    await soon(() => loading.running === 2);
    expect([fakes.beginInit.mock.calls.length, fakes.abortInit.mock.calls.length]).toEqual([2, 0]);
    await handle.signal('pause');
    await reaches(handle, 'paused');
    await cancel(handle);
    expect(await closedAs(handle)).toBe('CANCELLED');
    expect(
      inputsOf(fakes.abortInit)
        .map(({ type }) => type)
        .sort(),
    ).toEqual(['x', 'y']);
  });
});

test.each([
  [false, 'differs', 0],
  [true, 'repaired', 3],
])('replicaVerify with repair %s ends as %s', async (repair, state, slices) => {
  const fakes = replicaFakes();
  const handle = await start('replicaVerify', fakes, { repair });
  await handle.result();
  expect(await handle.query('status')).toMatchObject({ state });
  expect(fakes.repairSlice).toHaveBeenCalledTimes(slices);
});
