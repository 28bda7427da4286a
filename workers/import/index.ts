import { setFlagsFromString } from 'node:v8';
import { runProcessors } from '../../activities/import/processing/host';
import type { Job } from '../../activities/job';
import { BUILT_IN_PROCESSORS } from '../../domain/import/built-in';
import type { AnyProcessor } from '../../domain/import/run/plan';
import type { Config } from '../../platform/config';
import type { Connections } from '../../platform/connections';
import type { Served } from './http';

function configuredProcessors(config: Config): AnyProcessor[] {
  return BUILT_IN_PROCESSORS.filter(({ type }) => config['tidemark.import.processors'].some((one) => one === type));
}

/** Processors serve all jobs at once, so they live with the worker and not in any job's workflow. */
export function importService(job: Job): Promise<void> {
  // A record lives for one chunk. V8 would take it for long-lived, and leave it to the slow, full collections.
  const onStart = (): void => setFlagsFromString('--no-allocation-site-pretenuring');
  return runProcessors(job, configuredProcessors(job.connections.config), { tracking: true, onStart });
}

export async function serveImport(connections: Connections): Promise<Served | undefined> {
  if (connections.config['tidemark.import.http.port'] === undefined) return undefined;
  return (await import('./http.js')).serveValidation(connections, configuredProcessors(connections.config));
}
