import type { ArchiveSettings } from '../../domain/archive/settings';
import { RestartBudget } from '../../domain/backoff';
import { messageOf } from '../../domain/errors';
import type { Message } from '../../domain/parts';
import { MINUTE_MS } from '../../domain/time';
import type { Publisher } from '../../platform/kafka/publisher';
import type { Job } from '../job';
import { rest } from '../waiting';

interface Health {
  failuresInARow: number;
  restarts: RestartBudget;
}

/** Failures belong to a connection, and outlast the activity that met them. */
const healthOf = new WeakMap<Publisher, Health>();

export async function notificationPublisher(job: Job, settings: ArchiveSettings): Promise<Publisher> {
  return (await job.connections.kafka()).publisher(settings.candidatesTopic, settings.exporter.clientId);
}

/** Publishes with the exporter's retries. When they run out, the activity fails and the scheduler's backoff follows. */
export async function exportNotifications(job: Job, settings: ArchiveSettings, messages: Message[]): Promise<void> {
  const { exporter } = settings;
  const publisher = await notificationPublisher(job, settings);
  const health = healthOf.get(publisher) ?? { failuresInARow: 0, restarts: new RestartBudget() };
  healthOf.set(publisher, health);
  for (let attempt = 1; ; attempt++) {
    try {
      await publisher.publish(messages);
      health.failuresInARow = 0;
      return;
    } catch (error) {
      health.failuresInARow++;
      if (attempt >= exporter.maxAttempts || health.failuresInARow >= exporter.minimumNumberOfCalls) throw error;
      // The publisher replaces its producer after a failure, so each retry is a restart too.
      const restartMs = health.restarts.take(exporter.restart, job.now());
      if (restartMs === undefined) throw error;
      const waitMs = Math.max(restartMs, Math.min(MINUTE_MS, exporter.initialRetryWaitMs * 2 ** (attempt - 1)));
      job.log.warn({ attempt, waitMs, cause: messageOf(error) }, 'Publishing notifications failed');
      await rest(job, waitMs);
    }
  }
}
