import { z } from 'zod';
import { MAX_PART_BYTES } from '../../domain/replica/protocol';
import { DEFAULT_ZONE, REPLICA_NAME, ROLES, TYPE_NAME, ZONE_NAME } from '../../domain/replica/settings';
import { DAY_MS, HOUR_MS, SECOND_MS } from '../../domain/time';
import { duration, flag, integer, listOf, matching, oneOf } from '../config/values';

const MIB = 1024 * 1024;

const zone = matching('up to 100 characters', ZONE_NAME);
const typeName = matching('the name of a collection, of up to 200 characters and without $', TYPE_NAME);

const type = z.strictObject(
  {
    type: typeName,
    collection: typeName.optional(),
    'deleted-field': matching('the path of a field', /^[^$.\0]+(\.[^$.\0]+)*$/).optional(),
    version: integer(0, 2 ** 31 - 1).optional(),
  },
  { error: 'must look like { type = Order, collection = orders }, with at most deleted-field and version besides' },
);

export const REPLICA_KEYS = {
  'tidemark.replica.serve': listOf(oneOf(...ROLES)).prefault([]),
  'tidemark.replica.topic-prefix': matching('up to 100 letters, digits, dots and dashes', /^[\w.-]{0,100}$/).prefault(
    '',
  ),
  'tidemark.replica.partitions': integer(1, 1000).prefault(2),
  'tidemark.replica.zones': listOf(zone)
    .refine((zones) => zones.length > 0 && new Set(zones).size === zones.length, 'must name each zone once')
    .prefault([DEFAULT_ZONE]),
  'tidemark.replica.zones-at-once': integer(1, 100).prefault(8),
  'tidemark.replica.api': oneOf('v2', 'v1').prefault('v2'),
  'tidemark.replica.timeout': duration('a time from 1s to 1H', SECOND_MS, HOUR_MS).prefault('10M'),
  'tidemark.replica.attempts': integer(1, 100).prefault(5),
  'tidemark.replica.pending-timeout': duration('a time from 1s to 7D', SECOND_MS, 7 * DAY_MS).prefault('6H'),
  'tidemark.replica.bytes-in-flight': integer(1, 4096 * MIB).prefault(24 * MIB),
  'tidemark.replica.copy-indexes': flag.prefault(true),
  'tidemark.replica.sample-size': integer(1, 50_000).prefault(1000),
  'tidemark.replica.recheck-delay': duration('a time of up to 1H', 0, HOUR_MS).prefault('2s'),
  'tidemark.replica.rechecks': integer(1, 100).prefault(3),
  'tidemark.replica.source.zone': zone.prefault(DEFAULT_ZONE),
  'tidemark.replica.source.types': listOf(type).prefault([]),
  'tidemark.replica.source.partition-bytes': integer(1, 64 * MIB).prefault(4 * MIB),
  'tidemark.replica.source.part-bytes': integer(1024, MAX_PART_BYTES).prefault(MAX_PART_BYTES),
  'tidemark.replica.source.silent-when-absent': flag.prefault(false),
  'tidemark.replica.verify.enabled': flag.prefault(false),
  'tidemark.replica.verify.cron': matching('five cron fields, such as "0 3 * * *"', /^\S+( +\S+){4}$/).prefault(
    '0 3 * * *',
  ),
  'tidemark.replica.verify.types': listOf(typeName).prefault([]),
  'tidemark.replica.verify.to': matching('a name that `replica serve` logs, not a URL', REPLICA_NAME).optional(),
  'tidemark.replica.verify.full': flag.prefault(false),
  'tidemark.replica.verify.repair': flag.prefault(false),
};
