import { Kafka, logLevel, type SASLOptions } from 'kafkajs';
import RequestQueue from 'kafkajs/src/network/requestQueue';
import type { Log } from '../log';
import { installFetchDecoder } from './fetch-response';
import { installProduceEncoder } from './produce-request';
import type { KafkaSecurity } from './security';

let patched = false;

export function createKafka(brokers: string[], clientId: string, log: Log, { tls, sasl }: KafkaSecurity = {}): Kafka {
  if (!patched) {
    patched = true;
    stopIdleLoop();
    installProduceEncoder();
    installFetchDecoder();
  }
  return new Kafka({
    brokers,
    clientId,
    ssl: tls,
    // KafkaJS writes to this object.
    sasl: sasl && ({ ...sasl } as SASLOptions),
    connectionTimeout: 5000,
    retry: { retries: 5, initialRetryTime: 100 },
    logLevel: logLevel.WARN,
    // KafkaJS logs as errors the routine answers that it goes on to retry. What it gives up on is thrown, and logged then.
    logCreator:
      () =>
      ({ log: { message, ...fields } }) =>
        log.debug({ kafka: fields }, message),
  });
}

/** An idle connection sets itself a timer in the past, for ever: https://github.com/tulios/kafkajs/issues/1556 */
function stopIdleLoop(): void {
  const schedule = RequestQueue.prototype.scheduleCheckPendingRequests;
  RequestQueue.prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0 || this.throttledUntil > Date.now()) schedule.call(this);
  };
}
