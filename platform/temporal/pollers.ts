import { hostname } from 'node:os';
import type { Client } from '@temporalio/client';
import { codeOf } from '../../domain/errors';
import { SECOND_MS } from '../../domain/time';

const ACTIVITY_QUEUE = 2;
/** A live worker renews its poll at least once a minute. */
const SILENT_AFTER_MS = 70 * SECOND_MS;

export function workerIdentity(): string {
  return `${process.pid}@${hostname()}`;
}

/** Whether another process takes work from a queue. The server goes on listing a dead worker for five minutes. */
export async function isPolled(client: Client, queue: string): Promise<boolean> {
  const { pollers } = await client.workflowService.describeTaskQueue({
    namespace: client.options.namespace,
    taskQueue: { name: queue },
    taskQueueType: ACTIVITY_QUEUE,
  });
  return pollers.some(({ identity, lastAccessTime }) => {
    const recent = Date.now() - Number(lastAccessTime?.seconds ?? 0) * SECOND_MS < SILENT_AFTER_MS;
    const [pid, host] = (identity ?? '').split('@');
    return recent && (host !== hostname() || isAnotherLiveProcess(Number(pid)));
  });
}

function isAnotherLiveProcess(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
