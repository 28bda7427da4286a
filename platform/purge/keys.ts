import { parseHours } from '../../domain/purge/hours';
import { parsePeriod } from '../../domain/purge/retention';
import { RATE_LIMITS } from '../../domain/purge/settings';
import { DAY_MS } from '../../domain/time';
import { flag, fromText, integer, listOf, oneOf, wait, journeyType, duration } from '../config/values';

const period = fromText('a period above zero, such as 2Y, 6M (months), 1W or 30D', parsePeriod);
const hours = fromText('a stretch of UTC time, such as "22:00-06:00"', parseHours);

export const TTL_JOBS = 'ods.purging.ttl-jobs';

export const PURGE_KEYS = {
  'ods.purging.enabled': flag.prefault(false),
  'ods.purging.mode': oneOf('STANDARD', 'TTL').prefault('STANDARD'),
  'ods.purging.retention-period': period.prefault('2Y'),
  'ods.purging.terminal-unit-of-works-only': flag.prefault(false),
  'ods.purging.archived-dependent-journey-types': listOf(journeyType).prefault([]),
  'ods.purging.frequency': wait.prefault('1s'),
  'ods.purging.fetch-size': integer(1, RATE_LIMITS.fetchSize).optional(),
  'ods.purging.parallelism': integer(1, RATE_LIMITS.parallelism).prefault(8),
  [`${TTL_JOBS}.document-ttl` as const]: duration('a time from 1D to 3650D', DAY_MS, 3650 * DAY_MS).prefault('30D'),
  [`${TTL_JOBS}.expires-in-max-days` as const]: integer(1, 3650).prefault(10),
  [`${TTL_JOBS}.sync-unit-of-works-expiry-date.enabled` as const]: flag.prefault(true),
  [`${TTL_JOBS}.postpone-expiry-of-unfinished-unit-of-works.enabled` as const]: flag.prefault(true),
  [`${TTL_JOBS}.postpone-expiry-of-unarchived-unit-of-works.enabled` as const]: flag.optional(),
  [`${TTL_JOBS}.create-report-of-expiring-unit-of-works.enabled` as const]: flag.prefault(true),
  'tidemark.purge.ttl-database': oneOf('mongodb', 'cosmos').prefault('mongodb'),
  'tidemark.purge.ttl-overwrite-expires-at': flag.prefault(false),
  'tidemark.purge.verify': flag.prefault(false),
  'tidemark.purge.hours': listOf(hours).prefault([]),
  'tidemark.purge.max-delete-latency': wait.prefault('2s'),
  'tidemark.purge.max-replication-lag': wait.prefault('10s'),
};
