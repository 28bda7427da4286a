import { candidatesOf } from '../../domain/archive/notification';
import type { ArchiveSettings } from '../../domain/archive/settings';
import type { RawValue } from '../../domain/bson';
import { TidemarkError } from '../../domain/errors';
import { sharedName } from '../../domain/names';
import type { Reassembled } from '../../domain/parts';
import type { Job } from '../job';
import { awaitConsumers } from '../waiting';
import { type ArchiveRun, Bundler } from './bundler';

/** Some thousands of candidates: enough to keep the bundler busy, and little to read again after a crash. */
const FETCH = { minBytes: 1, maxBytes: 256 * 1024, maxWaitMs: 500 };

export function archiverGroup(job: Job): string {
  return sharedName(job.connections.deployment, 'tidemark-archiver');
}

/** Bundles the candidates of every notification, until it is cancelled. */
export async function runArchiver(job: Job, run: ArchiveRun): Promise<void> {
  const bundler = new Bundler(job, run);
  const kafka = await job.connections.kafka();
  await kafka.consume({
    topic: run.settings.candidatesTopic,
    groupId: archiverGroup(job),
    signal: job.signal,
    fetch: FETCH,
    onFetch: () => job.progress(),
    handle({ messages }) {
      // A retried announcement stands on the topic twice, often side by side.
      const distinct = new Map(messages.map((message) => [message.value.toString(), message]));
      return bundler.archive([...distinct.values()].map((message) => readCandidates(job, message)));
    },
  });
  job.signal.throwIfAborted();
}

export function awaitArchiver(job: Job, { settings }: { settings: ArchiveSettings }): Promise<void> {
  return awaitConsumers(job, settings.candidatesTopic, archiverGroup(job));
}

/** Skipping a message loses nothing: the sweep finds any unit that it named. */
function readCandidates(job: Job, { value, offset }: Reassembled): RawValue[] {
  try {
    return candidatesOf(value);
  } catch (error) {
    if (!(error instanceof TidemarkError)) throw error;
    job.log.warn({ offset, cause: error.message }, 'Skipped a message that is not a ReadyForArchive notification');
    return [];
  }
}
