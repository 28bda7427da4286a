import { setMaxListeners } from 'node:events';
import { SECOND_MS } from '../../../domain/time';
import type { StreamSettings } from '../../../domain/settings/capture';
import type { Job } from '../../job';
import { rest } from '../../waiting';
import { ChangeStreams } from './change-streams';
import { CommitWindow } from './commit-window';
import { requestedReplays } from './dead-letters';
import { Dispatcher } from './dispatcher';
import { QueuePolling, ShadowPolling } from './polling';
import { type Processor, type Provider, type Stream, streamId } from './source';

/** How far reading may run ahead of an unfinished change. A restart would repeat all of it. */
const MAX_BEHIND_UNFINISHED = 100_000;
const REPLAY_INTERVAL_MS = SECOND_MS;

/**
 * Feeds a collection's changes to a processor, until the job's signal aborts or something fails; it rejects either way.
 * With `once`, it takes only what waits in the processor's queue, and returns.
 */
export async function runStream(
  parent: Job,
  settings: StreamSettings,
  processor: Processor,
  { once = false } = {},
): Promise<void> {
  const stopping = new AbortController();
  const signal = AbortSignal.any([parent.signal, stopping.signal]);
  // Every change that waits for a retry listens to it.
  setMaxListeners(0, signal);
  const job = { ...parent, signal, log: parent.log.child({ processor: processor.name }) };
  const id = streamId(job, processor);
  const stream = { job, settings, processor, id, collection: job.db.collection(processor.collection) };
  const fail = (error: unknown): void => stopping.abort(error ?? new Error('A change failed without a cause.'));
  await processor.prepare?.();

  const provider = providerFor(stream, once);
  const [dispatcher, window] = [new Dispatcher(stream, fail), new CommitWindow(provider, settings.window, fail)];
  const loops = [feed(stream, provider, dispatcher, window), replay(stream, dispatcher, once)];
  try {
    await Promise.all(loops);
    await dispatcher.until(() => dispatcher.unfinished === 0);
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    stopping.abort();
    await Promise.allSettled(loops);
    await dispatcher.stopped();
    await window.close();
  }
}

function providerFor(stream: Stream, once: boolean): Provider<unknown> {
  if (!once && stream.settings.subscription === 'change-streams') return new ChangeStreams(stream);
  return stream.processor.queue ? new QueuePolling(stream, once) : new ShadowPolling(stream);
}

async function feed<Mark>(
  { job }: Stream,
  provider: Provider<Mark>,
  dispatcher: Dispatcher,
  window: CommitWindow<Mark>,
): Promise<void> {
  const hasRoom = (): boolean => dispatcher.hasRoom && window.offsets.blocked < MAX_BEHIND_UNFINISHED;
  let changes = 0;
  for await (const items of provider.read()) {
    for (const { captured, mark } of items) {
      if (captured) {
        while (!hasRoom()) await dispatcher.until(hasRoom);
        dispatcher.add(captured, window.begin(mark));
        changes++;
      } else if (mark !== undefined) window.offsets.idle(mark);
    }
    dispatcher.dispatch();
    job.progress({ changes, unfinished: dispatcher.unfinished });
    await window.saved;
    job.signal.throwIfAborted();
  }
}

async function replay(stream: Stream, dispatcher: Dispatcher, once: boolean): Promise<void> {
  for (;;) {
    let unfinished = 0;
    for await (const captured of requestedReplays(stream)) {
      await dispatcher.until(() => dispatcher.hasRoom);
      unfinished++;
      dispatcher.add(captured, () => void unfinished--);
    }
    await dispatcher.until(() => unfinished === 0);
    if (once) return;
    await rest(stream.job, REPLAY_INTERVAL_MS);
  }
}
