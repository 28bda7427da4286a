import { z } from 'zod';
import { BUILT_IN_TYPES, PROCESSOR_TYPE, TENANT } from '../../domain/import/job';
import { DAY_MS, HOUR_MS, SECOND_MS } from '../../domain/time';
import { duration, integer, listOf, matching, oneOf, word } from '../config/values';

const url = matching('an http or https URL without a password', /^https?:\/\/[^\s@]+$/);

const domain = z.strictObject(
  {
    type: matching('a name in capitals, such as CIRCULATION', PROCESSOR_TYPE),
    records: listOf(word),
    'validation-url': url.optional(),
  },
  { error: 'must look like { type = CIRCULATION, records = [LOAN] }, with at most validation-url besides' },
);

export const IMPORT_KEYS = {
  'tidemark.import.tenant': matching('up to 31 small letters, digits and underscores', TENANT).prefault('default'),
  'tidemark.import.okapi-url': url.optional(),
  'tidemark.import.flow': oneOf('revised', 'current').prefault('revised'),
  'tidemark.import.rules': word.optional(),
  'tidemark.import.reference': listOf(word).prefault([]),
  'tidemark.import.protections': word.optional(),
  'tidemark.import.stall-after': duration('a time from 1s to 1D', SECOND_MS, DAY_MS).prefault('5M'),
  'tidemark.import.reply-timeout': duration('a time from 1s to 1H', SECOND_MS, HOUR_MS).prefault('1M'),
  'tidemark.import.chunk-size': integer(1, 1000).prefault(250),
  'tidemark.import.partitions': integer(1, 1000).prefault(4),
  'tidemark.import.processors': listOf(oneOf(...BUILT_IN_TYPES)).prefault([...BUILT_IN_TYPES]),
  'tidemark.import.domains': listOf(domain).prefault([]),
  'tidemark.import.http.host': word.prefault('127.0.0.1'),
  'tidemark.import.http.port': integer(0, 65_535).optional(),
};
