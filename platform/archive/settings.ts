import type { ArchiveSettings } from '../../domain/archive/settings';
import type { InitialWindow } from '../../domain/archive/window';
import type { RestartSettings } from '../../domain/backoff';
import { TidemarkError } from '../../domain/errors';
import { sharedName } from '../../domain/names';
import type { Config } from '../config/keys';
import { bundledModel, jobSettings } from '../config/model';
import { restartSettings } from '../config/restart-keys';
import { vaultSettings } from '../vault/index';
import { CONSUMER, EXPORTER, SELECTION } from './keys';

export function archiveSettings(config: Config, database: string): ArchiveSettings {
  return {
    ...jobSettings(config, database),
    model: bundledModel(config),
    initialWindow: initialWindow(config),
    graceHours: config[`${SELECTION}.grace-period`],
    journeyTypes: config[`${SELECTION}.eligible-journey-types`],
    pace: { fetchSize: config[`${SELECTION}.fetch-size`], frequencyMs: config[`${SELECTION}.scheduler.frequency`] },
    initialDelayMs: config[`${SELECTION}.scheduler.initial-delay`],
    restart: {
      minMs: config[`${SELECTION}.scheduler.restart-settings.min-backoff`],
      maxMs: config[`${SELECTION}.scheduler.restart-settings.max-backoff`],
      jitter: config[`${SELECTION}.scheduler.restart-settings.jitter-factor`],
    },
    exporter: {
      clientId: config[`${EXPORTER}.kafka.producer.kafka-clients.client.id`],
      maxAttempts: config[`${EXPORTER}.max-attempts`],
      initialRetryWaitMs: config[`${EXPORTER}.initial-retry-wait-duration`],
      minimumNumberOfCalls: config[`${EXPORTER}.minimum-number-of-calls`],
      restart: restartSettings(config, `${EXPORTER}.kafka.producer`),
    },
    schemaVersion: config['ipf.archiver.bundle.schema-version'] === 1 ? 1 : 2,
    candidatesTopic: sharedName(config['tidemark.name'], config[`${EXPORTER}.kafka.producer.topic`]),
    bundlesTopic: bundleConsumerSettings(config).topic,
    consumers: config['tidemark.archive.consumers'],
    vault: config['tidemark.vault.enabled'] ? vaultSettings(config) : null,
  };
}

interface BundleConsumerSettings {
  topic: string;
  groupId: string;
  maxAttempts: number;
  restart: RestartSettings;
}

export function bundleConsumerSettings(config: Config): BundleConsumerSettings {
  return {
    topic: sharedName(config['tidemark.name'], config[`${CONSUMER}.kafka.consumer.topic`]),
    groupId: sharedName(config['tidemark.name'], config[`${CONSUMER}.kafka.consumer.kafka-clients.group.id`]),
    maxAttempts: config[`${CONSUMER}.resiliency.max-attempts`],
    restart: restartSettings(config, `${CONSUMER}.kafka.consumer`),
  };
}

export function checkArchiveConfig(config: Config): void {
  initialWindow(config);
  if (config[`${EXPORTER}.kafka.producer.topic`] === config[`${CONSUMER}.kafka.consumer.topic`]) {
    throw new TidemarkError('BAD_CONFIG', 'Notifications and bundles are given the same topic. Give each its own.');
  }
}

function initialWindow(config: Config): InitialWindow {
  const kind = config[`${SELECTION}.initial-execution-behaviour.window`];
  if (kind !== 'DATE') return { kind };
  const day = config[`${SELECTION}.initial-execution-behaviour.start-date`];
  if (day !== undefined) return { kind, day };
  throw new TidemarkError(
    'BAD_CONFIG',
    `${SELECTION}.initial-execution-behaviour.window is DATE, so set start-date beside it, such as 2023-11-01.`,
  );
}
