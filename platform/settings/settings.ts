import { isIPv4 } from 'node:net';
import { TidemarkError } from '../../domain/errors';
import type { CaptureSettings, StreamSettings } from '../../domain/settings/capture';
import { sharedName } from '../../domain/names';
import type { Config } from '../config/keys';
import { PROVIDER, STREAM } from './keys';

export function hasSettingTypes(config: Config): boolean {
  return config['tidemark.settings.types'].size > 0;
}

export function streamSettings(config: Config): StreamSettings {
  return {
    subscription: config[`${PROVIDER}.subscription`],
    demand: config[`${STREAM}.upstream-event-demand`],
    restart: {
      minMs: config[`${STREAM}.restart-settings.min-backoff`],
      maxMs: config[`${STREAM}.restart-settings.max-backoff`],
      jitter: config[`${STREAM}.restart-settings.jitter`],
      maxRestarts: config[`${STREAM}.restart-settings.max-restarts`],
      withinMs: config[`${STREAM}.restart-settings.max-restarts-within`],
    },
    window: {
      size: config[`${STREAM}.commit-offset-window.size`],
      timeoutMs: config[`${STREAM}.commit-offset-window.timeout`],
    },
    retry: {
      attempts: config[`${STREAM}.resiliency-settings.max-attempts`],
      waitMs: config[`${STREAM}.resiliency-settings.initial-retry-wait-duration`],
      multiplier: config[`${STREAM}.resiliency-settings.backoff-multiplier`],
    },
    onDeadLetterFailure: config[`${STREAM}.resiliency-settings.deadletter-failure-strategy`],
    driftMs: config[`${PROVIDER}.allowed-time-drift`],
    batchSize: config[`${PROVIDER}.collection-batch-size`],
    collectionWait: {
      intervalMs: config[`${PROVIDER}.collection-available-polling-interval`],
      maxMs: config[`${PROVIDER}.collection-available-max-wait-time`],
    },
    pollingIntervalMs: config['tidemark.settings.polling-interval'],
  };
}

export function captureSettings(config: Config, database: string): CaptureSettings {
  const topic = sharedName(config['tidemark.name'], config['tidemark.settings.notifications.topic']);
  return {
    ...streamSettings(config),
    database,
    topic: config['tidemark.settings.notifications.enabled'] ? topic : null,
  };
}

export function isLoopback(host: string): boolean {
  return ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith('127.'));
}

export function checkSettingsConfig(config: Config): void {
  const users = [...config['tidemark.settings.http.users']];
  if (users.length === 0 && !isLoopback(config['tidemark.settings.http.host'])) {
    throw new TidemarkError(
      'BAD_CONFIG',
      'Without tokens, tidemark.settings.http.host must be a loopback address such as 127.0.0.1. Declare tidemark.settings.http.users to serve others.',
    );
  }
  const owners = new Map<string, string>();
  for (const [name, { token }] of users) {
    if (owners.has(token)) {
      const both = `${owners.get(token)} and ${name}`;
      throw new TidemarkError(
        'BAD_CONFIG',
        `In tidemark.settings.http.users, ${both} share a token. Give each their own.`,
      );
    }
    owners.set(token, name);
  }
}
