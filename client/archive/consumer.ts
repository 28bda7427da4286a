import { rest } from '../../activities/waiting';
import { backoffMs, RestartBudget } from '../../domain/backoff';
import { codeOf, messageOf, TidemarkError } from '../../domain/errors';
import type { Reassembled } from '../../domain/parts';
import { bundleConsumerSettings } from '../../platform/archive/index';
import type { Connections } from '../../platform/connections';
import type { Delivery } from '../../platform/kafka/consumer';
import { type Configured, connectionsFor } from '../configured';
import { type Bundle, decodeBundle } from './bundle';

export interface BundleConsumerOptions extends Configured {
  /** Gets each bundle at least once, one at a time. If it throws, it is tried again, up to `resiliency.max-attempts`. */
  handler: (bundle: Bundle) => Promise<void> | void;
  /**
   * Gets a message that is no valid bundle, or that used up its attempts. When it returns, the consumer moves on.
   * Without it nothing is ever skipped: the consumer restarts as `restart-settings` allow, and then gives up.
   */
  onFailure?: (failure: { key: string; value: Buffer; error: unknown }) => Promise<void> | void;
}

export interface BundleConsumer {
  /** Resolves after `stop`, and rejects if the consumer gives up. */
  finished: Promise<void>;
  /** Waits for the bundle in hand, commits, and disconnects. */
  stop(): Promise<void>;
}

const FETCH = { minBytes: 1, maxBytes: 4 * 1024 * 1024, maxWaitMs: 500 };

/** Starts consuming archive bundles from the brokers in TIDEMARK_KAFKA_BROKERS, or from the local one. */
export async function consumeBundles(options: BundleConsumerOptions): Promise<BundleConsumer> {
  const connections = await connectionsFor(options);
  const stopping = new AbortController();
  const supervisor = new Supervisor(connections, options, stopping.signal);
  try {
    await (
      await connections.kafka()
    ).ensureTopics([supervisor.settings.topic], connections.config['tidemark.archive.consumers']);
  } catch (error) {
    await connections.close();
    throw error;
  }
  const finished = supervisor.run().finally(() => connections.close());
  return {
    finished,
    async stop() {
      stopping.abort();
      await Promise.allSettled([finished]);
    },
  };
}

class Supervisor {
  readonly settings: ReturnType<typeof bundleConsumerSettings>;

  constructor(
    private readonly connections: Connections,
    private readonly options: BundleConsumerOptions,
    private readonly signal: AbortSignal,
  ) {
    this.settings = bundleConsumerSettings(connections.config);
  }

  async run(): Promise<void> {
    const { signal } = this;
    const { topic, groupId, restart } = this.settings;
    const restarts = new RestartBudget();
    while (!signal.aborted) {
      try {
        const kafka = await this.connections.kafka();
        await kafka.consume({ topic, groupId, signal, fetch: FETCH, handle: (delivery) => this.handle(delivery) });
      } catch (error) {
        if (signal.aborted) return;
        const waitMs = restarts.take(restart, Date.now());
        if (waitMs === undefined) {
          const message = `The bundle consumer gave up after ${restart.maxRestarts} restarts, and skipped nothing: ${messageOf(error)}`;
          throw new TidemarkError('WORK_FAILED', message, { cause: error });
        }
        this.connections.log.warn({ cause: messageOf(error), waitMs }, 'Restarting the bundle consumer');
        await Promise.allSettled([rest({ signal }, waitMs)]);
      }
    }
  }

  private async handle(delivery: Delivery): Promise<void> {
    let handled: Reassembled | undefined;
    try {
      for (const message of delivery.messages) {
        this.signal.throwIfAborted();
        await this.deliver(message);
        handled = message;
      }
    } catch (error) {
      if (handled) await delivery.commitThrough(handled);
      throw error;
    }
  }

  private async deliver({ key, value, intact }: Reassembled): Promise<void> {
    try {
      if (!intact) throw new TidemarkError('DAMAGED_DATA', 'A message does not match its checksum.');
      await this.withRetries(decodeBundle(value));
    } catch (error) {
      // A bundle in a newer format is sound, and an upgrade will read it.
      if (!this.options.onFailure || this.signal.aborted || codeOf(error) === 'NEWER_FORMAT') throw error;
      await this.options.onFailure({ key, value, error });
    }
  }

  private async withRetries(bundle: Bundle): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.options.handler(bundle);
      } catch (error) {
        if (attempt >= this.settings.maxAttempts) throw error;
        this.connections.log.warn({ attempt, cause: messageOf(error) }, 'The bundle handler failed');
        await rest({ signal: this.signal }, backoffMs(this.settings.restart, attempt));
      }
    }
  }
}
