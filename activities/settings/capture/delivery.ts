import { messageOf } from '../../../domain/errors';
import { HOUR_MS } from '../../../domain/time';
import { rest } from '../../waiting';
import { addDeadLetter } from './dead-letters';
import { type Captured, readAgain, type Stream } from './source';

/** Resolves once the position may pass the change. It rejects only when the stream has to stop. */
export async function deliver(stream: Stream, captured: Captured): Promise<void> {
  const { job, settings } = stream;
  for (;;) {
    const failure = await attempt(stream, captured);
    if (!failure) return captured.onProcessed?.();
    try {
      return await addDeadLetter(stream, captured, failure.error);
    } catch (error) {
      const [strategy, causes] = [settings.onDeadLetterFailure, [failure.error, error].map(messageOf)];
      job.log.error({ documentId: captured.change.id, strategy, causes }, 'A dead letter could not be stored');
      if (strategy === 'COMMIT') return;
      await rest(job, Math.max(settings.retry.waitMs, settings.restart.minMs));
    }
  }
}

/** False if the batch failed, which counts as an attempt for none of its changes. */
export async function deliverBatch(stream: Stream, batch: Captured[]): Promise<boolean> {
  try {
    await stream.processor.processBatch?.(batch.map(({ change }) => change));
  } catch (error) {
    rethrowIfBlameless(stream, error);
    return false;
  }
  for (const captured of batch) if (captured.onProcessed) await captured.onProcessed();
  return true;
}

async function attempt(stream: Stream, captured: Captured): Promise<{ error: unknown } | undefined> {
  const { job, processor } = stream;
  const { attempts, waitMs, multiplier } = stream.settings.retry;
  const { change } = captured.reread ? await readAgain(stream, captured.change.id) : captured;
  for (let tries = 1; ; tries++) {
    try {
      await processor.process(change, { signal: job.signal });
      return undefined;
    } catch (error) {
      rethrowIfBlameless(stream, error);
      if (tries >= attempts) return { error };
      job.log.warn({ attempt: tries, cause: messageOf(error) }, 'A change failed, and will be tried again');
      await rest(job, Math.min(HOUR_MS, waitMs * multiplier ** (tries - 1)));
    }
  }
}

function rethrowIfBlameless({ job, processor }: Stream, error: unknown): void {
  job.signal.throwIfAborted();
  if (processor.isOutage?.(error)) throw error;
}
