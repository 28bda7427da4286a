import type { z } from 'zod';
import type { RestartSettings } from '../../domain/backoff';
import { fraction, integer, wait } from './values';

const RESTART_KEYS = {
  'min-backoff': wait.prefault('1s'),
  'max-backoff': wait.prefault('5s'),
  'random-factor': fraction.prefault(0.25),
  'max-restarts': integer(0, 1e9).prefault(5),
  'max-restarts-within': wait.prefault('10m'),
};

type RestartKey<Prefix extends string> = `${Prefix}.restart-settings.${keyof typeof RESTART_KEYS}`;

/** The `restart-settings` block that the specifications give each Kafka connector. */
export function restartKeys<Prefix extends string>(prefix: Prefix): Record<RestartKey<Prefix>, z.ZodType<number>> {
  const keys = Object.entries(RESTART_KEYS).map(([key, value]) => [`${prefix}.restart-settings.${key}`, value]);
  return Object.fromEntries(keys) as Record<RestartKey<Prefix>, z.ZodType<number>>;
}

export function restartSettings<Prefix extends string>(
  config: Record<RestartKey<NoInfer<Prefix>>, number>,
  prefix: Prefix,
): RestartSettings {
  const read = (key: keyof typeof RESTART_KEYS): number => config[`${prefix}.restart-settings.${key}`];
  return {
    minMs: read('min-backoff'),
    maxMs: read('max-backoff'),
    jitter: read('random-factor'),
    maxRestarts: read('max-restarts'),
    withinMs: read('max-restarts-within'),
  };
}
