import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { REQUEST_HEADER } from '../../../domain/import/events/event';
import type { AnyProcessor } from '../../../domain/import/run/plan';
import { sharedName } from '../../../domain/names';
import type { Reassembled } from '../../../domain/parts';
import type { ConsumeOptions } from '../../../platform/kafka/consumer';
import type { Job } from '../../job';
import { supervise } from '../../supervise';
import { Bus } from '../bus';
import { KnownJobs } from './known-jobs';
import { RecordReader } from './records';
import { Replies } from './replies';
import { Answerer } from './requests';
import type { Station } from './station';
import { trackOutcomes } from './tracker';

const FETCH = { minBytes: 1, maxBytes: 4 * 1024 * 1024, maxWaitMs: 500 };

const isRequest = ({ headers }: Reassembled): boolean => REQUEST_HEADER in headers;

interface Listener extends Pick<ConsumeOptions, 'live'> {
  group: string;
  channels: string[];
  /** Called for each start of its consumer. */
  handler: () => ConsumeOptions['handle'];
}

/** Runs processors until the job's signal aborts. The topics must be there. */
export async function runProcessors(job: Job, processors: AnyProcessor[], { tracking = false } = {}): Promise<void> {
  const { db, log, signal, connections } = job;
  const bus = new Bus(connections);
  setMaxListeners(0, signal);
  const station = { db, log, signal, bus, jobs: new KnownJobs(db), replies: new Replies(bus, signal) };
  const answerer = new Answerer(station, processors);
  const listeners = [...processorListeners(station, processors, answerer), ...(tracking ? [tracker(station)] : [])];
  const listen = async ({ group, channels, live, handler }: Listener): Promise<void> => {
    const groupId = sharedName(connections.deployment, `tidemark-import-${group}`);
    const topic = channels.map((channel) => bus.topic(channel));
    await (await connections.kafka()).consume({ live, handle: handler(), topic, groupId, signal, fetch: FETCH });
  };
  await Promise.all(
    listeners.map((one) => supervise(job, `the consumer of ${one.channels.join(' and ')}`, () => listen(one))),
  );
  await answerer.drain();
}

function processorListeners(station: Station, processors: AnyProcessor[], answerer: Answerer): Listener[] {
  if (processors.length === 0) return [];
  // A processor whose records wait for a reply needs a second reader for requests, or two could wait for each other.
  // The inventory asks nobody, so its topic, the busiest, is read once.
  const waiting = processors
    .map(({ type }) => type)
    .filter((type) => type !== 'INVENTORY')
    .sort();
  const requestReader: Listener = {
    group: `requests-${waiting.join('-')}`,
    channels: waiting,
    live: true,
    handler:
      () =>
      ({ messages }) =>
        answerer.take(messages.filter(isRequest)),
  };
  return [
    {
      // Each process needs every status and its own replies, so it has a group to itself.
      group: `process-${randomUUID()}`,
      channels: ['JOB', 'REPLY'],
      live: true,
      handler:
        () =>
        ({ topic, messages }) => {
          for (const message of messages) {
            if (topic === station.bus.topic('REPLY')) station.replies.take(message);
            else if (isCancellation(message)) station.jobs.stop(message.key);
          }
          return Promise.resolve();
        },
    },
    ...(waiting.length > 0 ? [requestReader] : []),
    ...processors.map((processor): Listener => ({
      group: processor.type,
      channels: [processor.type],
      handler() {
        const reader = new RecordReader(station, processor);
        return async ({ messages, defer }) => {
          if (!waiting.includes(processor.type)) await answerer.take(messages.filter(isRequest));
          await reader.take(
            messages.filter((message) => !isRequest(message)),
            defer,
          );
        };
      },
    })),
  ];
}

function tracker(station: Station): Listener {
  return {
    group: 'tracker',
    channels: ['COMPLETED', 'ERROR'],
    handler:
      () =>
      ({ topic, messages }) =>
        trackOutcomes(station, messages, topic === station.bus.topic('ERROR')),
  };
}

function isCancellation({ value }: Reassembled): boolean {
  try {
    return (JSON.parse(value.toString()) as { payload: { status: string } }).payload.status === 'CANCELLED';
  } catch {
    return false;
  }
}
