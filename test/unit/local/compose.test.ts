import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { composeFilePath } from '../../../platform/local/docker';
import { KAFKA_VERSION, temporalSources } from '../../../platform/local/obtain/pins';
import { SERVER_NAMES } from '../../../platform/local/state';

const { services, volumes } = parse(readFileSync(composeFilePath(), 'utf8'));

it('publishes the usual ports on loopback only, each under the variable that the start sets', () => {
  expect(Object.keys(services)).toEqual(SERVER_NAMES);
  expect(SERVER_NAMES.flatMap((name) => services[name].ports)).toEqual([
    '127.0.0.1:${TIDEMARK_TEMPORAL_PORT:-7233}:7233',
    '127.0.0.1:${TIDEMARK_UI_PORT:-8233}:8233',
    '127.0.0.1:${TIDEMARK_KAFKA_PORT:-9092}:9092',
    '127.0.0.1:${TIDEMARK_MONGO_PORT:-27017}:27017',
  ]);
  expect(services.kafka.environment.KAFKA_ADVERTISED_LISTENERS).toContain('127.0.0.1:${TIDEMARK_KAFKA_PORT:-9092}');
});

it.each(SERVER_NAMES)('gives %s a health check to wait for and a volume for its data', (name) => {
  expect(services[name].healthcheck.test[0]).toBe('CMD');
  expect(services[name].volumes).toEqual([expect.stringMatching(`^${name}:/`)]);
  expect(Object.keys(volumes)).toContain(name);
});

it('runs the same Temporal and Kafka as the native servers', () => {
  expect(services.temporal.image).toBe(`temporalio/temporal:${temporalSources().wheels['linux-x64']!.version}`);
  expect(services.kafka.image).toBe(`apache/kafka:${KAFKA_VERSION}`);
});
