import { setTimeout } from 'node:timers/promises';
import type { Job } from './job';

export async function rest(job: Pick<Job, 'signal'>, ms: number): Promise<void> {
  job.signal.throwIfAborted();
  if (ms > 0) await setTimeout(ms, undefined, { signal: job.signal });
}

/** Resolves once a consumer group has handled everything that is on a topic now. */
export async function awaitConsumers(job: Job, topic: string, groupId: string): Promise<void> {
  const kafka = await job.connections.kafka();
  const until = await kafka.endOffsets(topic);
  for (let polls = 1; ; polls++) {
    const messagesLeft = await kafka.lag(topic, groupId, until);
    if (messagesLeft === 0) return;
    job.progress({ messagesLeft });
    await rest(job, Math.min(250, 25 * polls));
  }
}
