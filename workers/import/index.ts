import { once } from 'node:events';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { Bus } from '../../activities/import/bus';
import type { Job } from '../../activities/job';
import { supervise } from '../../activities/supervise';
import type { Connections } from '../../platform/connections';
import type { LogLevel } from '../../platform/log';
import type { Served } from './http';
import type { ThreadData } from './thread';

/** Enough for most of what a record allocates to be dead by the first collection. */
const YOUNG_GENERATION_MB = 96;

/**
 * Processors serve all jobs at once, so they live with the worker and not in any job's workflow. They wait for the
 * first import, so a deployment that never imports gets no topics and no thread.
 */
export async function importService(job: Job): Promise<void> {
  await supervise(job, 'the search for the import topics', () => new Bus(job.connections).awaitTopics(job.signal));
  await supervise(job, 'the import processors', () => runThread(job));
}

/** In a thread of their own they hold up no heartbeat, and escape the hook that Temporal's SDK puts on every promise. */
async function runThread({ connections, log, signal }: Job): Promise<void> {
  // A record lives for one chunk. V8 would take it for long-lived, and leave it to the slow, full collections.
  setFlagsFromString('--no-allocation-site-pretenuring');
  const workerData: ThreadData = { config: connections.config, logLevel: log.level as LogLevel };
  const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB };
  const thread = new Worker(join(__dirname, 'thread.js'), { workerData, resourceLimits });
  const stop = (): void => thread.postMessage('stop');
  signal.addEventListener('abort', stop);
  await once(thread, 'exit').finally(() => signal.removeEventListener('abort', stop));
  if (!signal.aborted) throw new Error('Their thread has ended.');
}

export async function serveImport(connections: Connections): Promise<Served | undefined> {
  if (connections.config['tidemark.import.http.port'] === undefined) return undefined;
  const [{ serveValidation }, { configuredProcessors }] = await Promise.all([
    import('./http.js'),
    import('./configured.js'),
  ]);
  return serveValidation(connections, configuredProcessors(connections.config));
}
