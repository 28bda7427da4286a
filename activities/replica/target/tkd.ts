import { type AvroRecords, fromAvro, toAvro } from '../../../domain/replica/avro';
import type { Route } from '../../../domain/replica/settings';
import { errorOf, HEADERS, type Role, TOPICS } from '../transport/bus';
import { Caller } from '../transport/caller';

export type Container = AvroRecords['PprbTransportContainer'];

export interface Question {
  type: string;
  route: Route;
  signal: AbortSignal;
  /** A container may come twice. */
  onContainer: (container: Container) => Promise<void>;
}

/** The replica's side of TKD: it asks ARCH on the specification's topics. */
export class Tkd {
  private readonly online: Caller;
  private readonly offline: Caller;

  constructor(role: Role) {
    this.online = new Caller(role, TOPICS.onlineAnswers);
    this.offline = new Caller(role, TOPICS.offlineAnswers);
  }

  async ended(): Promise<void> {
    await Promise.all([this.online.ended, this.offline.ended]);
  }

  object(question: Question, key: string): Promise<void> {
    const value = toAvro('PprbKeyContainer', { key, entry_type: question.type, zone_id: '' });
    return ask(this.online, TOPICS.online, value, question);
  }

  objects(question: Question, keys: string[]): Promise<void> {
    const value = toAvro('PprbOffDqKeyContainer', {
      key: keys,
      entry_type: question.type,
      global_type: '',
      zone_id: null,
    });
    return ask(this.offline, TOPICS.offline, value, question);
  }

  sourceSample(question: Question, size: number): Promise<void> {
    const value = toAvro('PprbSampleRequest', { entry_type: [question.type], sample_threshold: size });
    return ask(this.offline, TOPICS.samples, value, question);
  }
}

async function ask(
  caller: Caller,
  topic: string,
  value: Buffer,
  { route, signal, onContainer }: Question,
): Promise<void> {
  await caller.exchange({
    topic,
    whom: 'ARCH',
    message: { value, headers: { [HEADERS.args]: JSON.stringify(route) } },
    timeoutMs: route.timeoutMs,
    signal,
    async onAnswer({ value, headers }) {
      const container = fromAvro('PprbTransportContainer', value);
      const code = headers[HEADERS.errorCode];
      if (code !== undefined) throw errorOf(code, container.failure ?? code);
      await onContainer(container);
      return container.last || undefined;
    },
  });
}
