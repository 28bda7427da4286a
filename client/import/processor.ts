import { TidemarkError } from '../../domain/errors';
import { BUILT_IN_TYPES, PROCESSOR_TYPE } from '../../domain/import/job';
import type { Processor } from '../../domain/import/processor';
import { type Configured, connectionsFor, stoppable } from '../configured';

export interface ImportProcessorOptions extends Configured {
  processor: Processor;
}

export interface RunningProcessor {
  /** Where it validates profiles, if `tidemark.import.http.port` is set. */
  validationUrl: string | undefined;
  /** Resolves after `stop`. Until then the processor outlasts any outage of its servers. */
  finished: Promise<void>;
  /** Leaves unfinished records to the next process, and disconnects. */
  stop(): Promise<void>;
}

/** Runs a domain of your own. Name it in `tidemark.import.domains` wherever jobs are started. */
export async function startImportProcessor({
  processor,
  ...configured
}: ImportProcessorOptions): Promise<RunningProcessor> {
  const { type } = processor;
  if (!PROCESSOR_TYPE.test(type) || BUILT_IN_TYPES.some((taken) => taken === type)) {
    throw new TidemarkError(
      'BAD_INPUT',
      `"${type}" cannot be a processor's type. Give a name of its own in capitals, such as CIRCULATION.`,
    );
  }
  const [{ Bus }, { runProcessors }, { directJob }, { serveValidation }] = await Promise.all([
    import('../../activities/import/bus.js'),
    import('../../activities/import/processing/host.js'),
    import('../../activities/job.js'),
    import('../../workers/import/http.js'),
  ]);
  const connections = await connectionsFor(configured);
  try {
    const stopping = new AbortController();
    const job = directJob(connections, await connections.mongo(), { signal: stopping.signal });
    await new Bus(connections).create([type]);
    const served = await serveValidation(connections, [processor]);
    const finished = runProcessors(job, [processor]).finally(() => Promise.all([served?.close(), connections.close()]));
    return { validationUrl: served?.urlOf(type), ...stoppable(stopping, finished) };
  } catch (error) {
    await connections.close();
    throw error;
  }
}
