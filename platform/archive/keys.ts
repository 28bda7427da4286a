import { parseDuration } from '../../domain/duration';
import { HOUR_MS } from '../../domain/time';
import { restartKeys } from '../config/restart-keys';
import { day, flag, fraction, fromText, integer, kafkaName, listOf, oneOf, wait, journeyType } from '../config/values';

export const SELECTION = 'ipf.archiver.candidate-selection';
export const EXPORTER = `${SELECTION}.exporter` as const;
export const CONSUMER = 'ipf.archiver.bundle.consumer';

const hours = fromText('whole hours or days, from 1H to 36500D', (text) => {
  const { ms = 0, unitMs = 0 } = parseDuration(text) ?? {};
  const count = ms / HOUR_MS;
  return unitMs >= HOUR_MS && Number.isInteger(count) && count >= 1 && count <= 36_500 * 24 ? count : undefined;
});

export const ARCHIVE_KEYS = {
  [`${SELECTION}.enabled` as const]: flag.prefault(false),
  [`${SELECTION}.initial-execution-behaviour.window` as const]: oneOf('DATE', 'LATEST', 'UNDEFINED').prefault(
    'UNDEFINED',
  ),
  [`${SELECTION}.initial-execution-behaviour.start-date` as const]: day.optional(),
  [`${SELECTION}.grace-period` as const]: hours.prefault('2H'),
  [`${SELECTION}.fetch-size` as const]: integer(1, 100_000).prefault(1000),
  [`${SELECTION}.eligible-journey-types` as const]: listOf(journeyType).prefault([]),
  [`${SELECTION}.scheduler.initial-delay` as const]: wait.prefault('1M'),
  [`${SELECTION}.scheduler.frequency` as const]: wait.prefault('10s'),
  [`${SELECTION}.scheduler.restart-settings.min-backoff` as const]: wait.prefault('1s'),
  [`${SELECTION}.scheduler.restart-settings.max-backoff` as const]: wait.prefault('1s'),
  [`${SELECTION}.scheduler.restart-settings.jitter-factor` as const]: fraction.prefault(0.2),
  [`${EXPORTER}.max-attempts` as const]: integer(1, 1000).prefault(5),
  [`${EXPORTER}.minimum-number-of-calls` as const]: integer(1, 1e6).prefault(10),
  [`${EXPORTER}.initial-retry-wait-duration` as const]: wait.prefault('1s'),
  [`${EXPORTER}.kafka.producer.topic` as const]: kafkaName.prefault('IPF_ARCHIVER_CANDIDATES'),
  // "achiver" is the specification's spelling, here and in the group id. Existing access rules depend on it.
  [`${EXPORTER}.kafka.producer.kafka-clients.client.id` as const]: kafkaName.prefault(
    'ipf-achiver-candidate-exporter-client',
  ),
  ...restartKeys(`${EXPORTER}.kafka.producer`),
  'ipf.archiver.bundle.schema-version': integer(1, 2).prefault(2),
  [`${CONSUMER}.resiliency.max-attempts` as const]: integer(1, 1e6).prefault(30),
  [`${CONSUMER}.kafka.consumer.topic` as const]: kafkaName.prefault('IPF_ARCHIVER_BUNDLES'),
  [`${CONSUMER}.kafka.consumer.kafka-clients.group.id` as const]: kafkaName.prefault(
    'ipf-achiver-bundle-consumer-group',
  ),
  ...restartKeys(`${CONSUMER}.kafka.consumer`),
  'ods.summary.enabled': flag.prefault(true),
  'tidemark.archive.everything': flag.prefault(false),
  'tidemark.archive.consumers': integer(1, 32).prefault(1),
};
