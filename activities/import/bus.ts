import { EventEmitter, once } from 'node:events';
import { CHANNELS } from '../../domain/import/events/event';
import { BUILT_IN_TYPES } from '../../domain/import/job';
import { sharedName } from '../../domain/names';
import type { Message } from '../../domain/parts';
import { SECOND_MS } from '../../domain/time';
import type { Connections } from '../../platform/connections';

const LOOK_FOR_TOPICS_MS = 5 * SECOND_MS;

/** Tells the processors of this process that the topics are there, which saves them waiting to find out. */
const topicsCreated = new EventEmitter().setMaxListeners(0);

/** The DI2_ topics. A channel is a topic's name without that prefix. */
export class Bus {
  private readonly gathering = new Map<string, { messages: Message[]; sent: Promise<void> }>();

  constructor(private readonly connections: Connections) {}

  topic(channel: string): string {
    return sharedName(this.connections.deployment, `DI2_${channel}`);
  }

  async exists(): Promise<boolean> {
    return (await this.connections.kafka()).hasTopic(this.topic('JOB'));
  }

  /** Resolves when the first import has created the topics, or the signal aborts. */
  async awaitTopics(signal: AbortSignal): Promise<void> {
    for (let created = false; !created && !signal.aborted;) {
      const waiting = new AbortController();
      const timer = setTimeout(() => waiting.abort(), LOOK_FOR_TOPICS_MS);
      const told = once(topicsCreated, this.connections.deployment, {
        signal: AbortSignal.any([signal, waiting.signal]),
      });
      const ended = told.then(
        () => true,
        () => false,
      );
      try {
        created = (await this.exists()) || (await ended);
      } finally {
        clearTimeout(timer);
        waiting.abort();
      }
    }
  }

  async create(moreChannels: string[]): Promise<void> {
    const channels = new Set([...CHANNELS, ...BUILT_IN_TYPES, ...moreChannels]);
    const topics = [...channels].map((channel) => this.topic(channel));
    await (await this.connections.kafka()).ensureTopics(topics, this.connections.config['tidemark.import.partitions']);
    topicsCreated.emit(this.connections.deployment);
  }

  async publish(channel: string, messages: Message[]): Promise<void> {
    await (await this.connections.kafka()).publisher(this.topic(channel)).publish(messages);
  }

  /** Publishes the message together with all others of this turn of the event loop. */
  send(channel: string, message: Message): Promise<void> {
    let batch = this.gathering.get(channel);
    if (!batch) {
      const messages: Message[] = [];
      const sent = new Promise(setImmediate).then(() => {
        this.gathering.delete(channel);
        return this.publish(channel, messages);
      });
      this.gathering.set(channel, (batch = { messages, sent }));
    }
    batch.messages.push(message);
    return batch.sent;
  }
}
