import { z } from 'zod';
import { DAY_MS } from '../../domain/time';
import {
  duration,
  flag,
  fraction,
  fromText,
  integer,
  kafkaName,
  listOf,
  matching,
  oneOf,
  wait,
  word,
} from '../config/values';

export const STREAM = 'ipf.dps.dbchange.processor.stream';
export const PROVIDER = 'ipf.dps.dbchange';

const RIGHTS = ['read', 'write', 'approve'] as const;
export type Right = (typeof RIGHTS)[number];

const interval = duration('a time from 10ms to a day, with its unit, such as 500ms or 10s', 10, DAY_MS);
const multiplier = fromText('a number from 1 to 100', (text) =>
  Number(text) >= 1 && Number(text) <= 100 ? Number(text) : undefined,
);

/** Entries by name. A problem always has a path inside the group, since the group itself would be quoted whole. */
function named<T>(expected: string, name: RegExp, entry: z.ZodType<T>): z.ZodType<Map<string, T>> {
  return z.unknown().transform((input, context) => {
    const entries = new Map<string, T>();
    const problem = (path: PropertyKey[], message: string): void => context.addIssue({ code: 'custom', path, message });
    if (typeof input !== 'object' || Array.isArray(input)) {
      problem(['NAME'], 'is missing: give each entry under its name');
      return entries;
    }
    for (const [key, value] of Object.entries(input ?? {})) {
      const parsed = entry.safeParse(value);
      if (!name.test(key)) problem([key], `must be named with ${expected}`);
      for (const { path, message } of parsed.error?.issues ?? []) problem([key, ...path], message);
      if (parsed.success) entries.set(key, parsed.data);
    }
    return entries;
  });
}

const schema = z.custom<string | object>(
  (value) =>
    (typeof value === 'string' && value !== '') || (typeof value === 'object' && value && !Array.isArray(value)),
  { error: 'must be a JSON Schema, or the path of a file with one' },
);

const type = z.strictObject(
  { approval: flag.prefault(false), history: flag.prefault(true), schema: schema.optional() },
  { error: 'must look like { approval = true, history = true, schema = "fee.schema.json" }, with no other keys' },
);

const user = z.strictObject(
  {
    // A key cannot hold a dot, and so no e-mail address.
    name: matching('up to 200 characters', /^\P{C}{1,200}$/u).optional(),
    token: matching('16 to 512 letters, digits and signs', /^[!-~]{16,512}$/),
    rights: listOf(oneOf(...RIGHTS)),
  },
  { error: 'must look like { token = ${ALICE_TOKEN}, rights = [read, write] }, with no other keys' },
);

export const SETTINGS_KEYS = {
  [`${STREAM}.upstream-event-demand` as const]: integer(1, 100_000).prefault(500),
  [`${STREAM}.restart-settings.min-backoff` as const]: interval.prefault('500ms'),
  [`${STREAM}.restart-settings.max-backoff` as const]: interval.prefault('20s'),
  [`${STREAM}.restart-settings.max-restarts` as const]: integer(0, 1e9).prefault(86_400_000),
  [`${STREAM}.restart-settings.max-restarts-within` as const]: duration(
    'a time of up to 365D',
    1,
    365 * DAY_MS,
  ).prefault('1D'),
  [`${STREAM}.restart-settings.jitter` as const]: fraction.prefault(0.1),
  [`${STREAM}.commit-offset-window.size` as const]: integer(1, 100_000).prefault(1000),
  [`${STREAM}.commit-offset-window.timeout` as const]: interval.prefault('1M'),
  [`${STREAM}.resiliency-settings.max-attempts` as const]: integer(1, 1000).prefault(3),
  [`${STREAM}.resiliency-settings.initial-retry-wait-duration` as const]: wait.prefault('1s'),
  [`${STREAM}.resiliency-settings.backoff-multiplier` as const]: multiplier.prefault(2),
  [`${STREAM}.resiliency-settings.retry-scheduler-thread-pool-size` as const]: integer(1, 1000).prefault(1),
  [`${STREAM}.resiliency-settings.deadletter-failure-strategy` as const]: oneOf('COMMIT', 'NO_COMMIT').prefault(
    'NO_COMMIT',
  ),
  [`${PROVIDER}.subscription` as const]: oneOf('change-streams', 'polling').prefault('change-streams'),
  [`${PROVIDER}.allowed-time-drift` as const]: wait.prefault('2s'),
  [`${PROVIDER}.collection-batch-size` as const]: integer(1, 100_000).prefault(100),
  [`${PROVIDER}.collection-available-polling-interval` as const]: interval.prefault('10s'),
  [`${PROVIDER}.collection-available-max-wait-time` as const]: wait.prefault('5M'),
  'tidemark.settings.types': named(
    'up to 64 letters, digits, dashes and underscores, and not "approvals"',
    /^(?!approvals$)[A-Za-z0-9][\w-]{0,63}$/,
    type,
  ).prefault({}),
  'tidemark.settings.capture.enabled': flag.prefault(true),
  'tidemark.settings.check.enabled': flag.prefault(true),
  'tidemark.settings.polling-interval': interval.prefault('200ms'),
  'tidemark.settings.notifications.enabled': flag.prefault(false),
  'tidemark.settings.notifications.topic': kafkaName.prefault('DPS_CRUD_NOTIFICATION'),
  'tidemark.settings.http.host': word.prefault('127.0.0.1'),
  'tidemark.settings.http.port': integer(0, 65_535).optional(),
  'tidemark.settings.http.users': named('up to 200 characters, without blanks', /^[^\s\p{C}]{1,200}$/u, user).prefault(
    {},
  ),
};
