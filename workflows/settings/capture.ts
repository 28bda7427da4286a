import { ApplicationFailure, CancellationScope, continueAsNew, sleep } from '@temporalio/workflow';
import {
  CAPTURE_TASKS,
  type CaptureSettings,
  type CaptureTask,
  nextRestart,
  type Restarts,
} from '../../domain/settings/capture';
import { isoInstant } from '../../domain/time';
import { historyIsFull } from '../clock';
import { Steering } from '../steering';
import { CAPTURE } from './activities';

interface Input {
  settings: CaptureSettings;
  restarts?: Partial<Record<CaptureTask, Restarts>>;
}

/** Keeps change capture running. Each stream restarts on its own, so that an outage of Kafka holds up no approval. */
export async function superviseCapture(input: Input): Promise<never> {
  const steering = new Steering();
  const { settings } = input;
  const restarts = (input.restarts ??= {});
  const resting = new Map<CaptureTask, string>();
  const show = (facts = {}): void => {
    const [trouble] = resting.values();
    steering.show(
      trouble ? 'restarting' : 'running',
      trouble ?? `Capturing changes by ${settings.subscription}.`,
      facts,
    );
  };

  const supervise = async (task: CaptureTask): Promise<void> => {
    do {
      const startedMs = Date.now();
      const { failure } = await CAPTURE[task]({ settings, task });
      const next = nextRestart(settings.restart, restarts[task], { startedMs, failedMs: Date.now() });
      if (!next)
        throw ApplicationFailure.nonRetryable(
          `Capture of ${task} has used up its max-restarts: ${failure}`,
          'WORK_FAILED',
        );
      restarts[task] = next.restarts;
      resting.set(task, `Restarting capture of ${task} after: ${failure}`);
      show({ [`restarts of ${task}`]: next.restarts.count, 'last failure': `${isoInstant(Date.now())} ${failure}` });
      await sleep(next.waitMs, { summary: `Backoff of ${task}` });
      resting.delete(task);
      show();
    } while (!historyIsFull());
  };

  await steering.run(async () => {
    resting.clear();
    show();
    const scope = new CancellationScope();
    const tasks = CAPTURE_TASKS.map((task) => scope.run(() => supervise(task)));
    try {
      await Promise.race(tasks);
    } finally {
      scope.cancel();
      await Promise.allSettled(tasks);
    }
  });
  return continueAsNew<typeof superviseCapture>(input);
}
