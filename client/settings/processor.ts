import type { Document } from 'mongodb';
import { directJob } from '../../activities/job';
import { superviseProcessor } from '../../activities/settings/capture/supervise';
import { BUILT_IN_PROCESSORS } from '../../activities/settings/processors';
import { TidemarkError } from '../../domain/errors';
import type { Change, ChangeProcessor } from '../../domain/settings/capture';
import { streamSettings } from '../../platform/settings/index';
import { type Configured, connectionsFor, stoppable } from '../configured';

export interface ChangeProcessorOptions<T = Record<string, unknown>> extends Configured {
  processor: ChangeProcessor<T>;
}

export interface RunningCapture {
  /** Resolves after `stop`. It rejects when `max-restarts` is used up, or when the config cannot work. */
  finished: Promise<void>;
  /** Waits for the changes in hand, saves the position, and disconnects. */
  stop(): Promise<void>;
}

/** Feeds a collection's changes to a processor of your own. Of several processes, one works and the others stand by. */
export async function startChangeProcessor<T = Record<string, unknown>>({
  processor,
  ...configured
}: ChangeProcessorOptions<T>): Promise<RunningCapture> {
  requireUsable(processor);
  const connections = await connectionsFor(configured);
  const stopping = new AbortController();
  const job = directJob(connections, await connections.mongo(), { signal: stopping.signal });
  const finished = superviseProcessor(job, streamSettings(connections.config), {
    name: processor.name,
    collection: processor.collection,
    process: (change: Change<Document>, context) => processor.process(change as Change<T>, context),
    onGap: (gap) => processor.onGap?.(gap),
  }).finally(() => connections.close());
  return stoppable(stopping, finished);
}

function requireUsable({ name, collection, process }: Partial<ChangeProcessor<never>> = {}): void {
  const refuse = (problem: string): never => {
    throw new TidemarkError('BAD_INPUT', `A change processor needs ${problem}.`);
  };
  if (typeof name !== 'string' || !/^\w[\w.-]{0,63}$/.test(name) || BUILT_IN_PROCESSORS.includes(name)) {
    refuse(`a name of up to 64 letters, digits, dots and dashes, other than ${BUILT_IN_PROCESSORS.join(' and ')}`);
  }
  if (typeof collection !== 'string' || !/^[^$\0]+$/.test(collection)) refuse("a collection's name");
  if (typeof process !== 'function') refuse('a process function');
}
