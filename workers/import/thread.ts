// The entry of the processors' thread. Any message asks it to stop.
import { parentPort, workerData } from 'node:worker_threads';
import { runProcessors } from '../../activities/import/processing/host';
import { directJob } from '../../activities/job';
import type { Config } from '../../platform/config';
import { Connections } from '../../platform/connections';
import { createLog, type LogLevel } from '../../platform/log';
import { configuredProcessors } from './configured';

export interface ThreadData {
  config: Config;
  logLevel: LogLevel;
}

async function run({ config, logLevel }: ThreadData): Promise<void> {
  const connections = new Connections(config, createLog(logLevel));
  const stopping = new AbortController();
  parentPort?.once('message', () => stopping.abort());
  try {
    const job = directJob(connections, await connections.mongo(), { signal: stopping.signal });
    await runProcessors(job, configuredProcessors(config), { tracking: true });
  } finally {
    await connections.close();
  }
}

void run(workerData as ThreadData).then(() => process.exit());
