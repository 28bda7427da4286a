import { setMaxListeners } from 'node:events';
import { messageOf } from '../../../domain/errors';
import type { Reassembled } from '../../../domain/parts';
import { supervise } from '../../supervise';
import { Bus, FETCH, HEADERS, type Role } from './bus';

export interface Request extends Reassembled {
  /** As the Bus knows it. */
  topic: string;
  id: string;
  /** Aborts when the server stops. The request then goes to the next one. */
  signal: AbortSignal;
  answer: (topic: string, values: Buffer[], headers?: Record<string, string>) => Promise<void>;
}

export interface Service {
  name: string;
  group: string;
  topics: string[];
  answerTopics: string[];
  accepts?: (request: Reassembled) => boolean;
  /** Rejects only if it could not answer. */
  handle: (request: Request) => Promise<void>;
  onReady?: () => void;
}

const MAX_AT_ONCE = 32;
const MAX_BYTES_AT_ONCE = 64 * 1024 * 1024;

/**
 * Answers requests, many at a time, until the role's signal aborts. A request is committed once it is answered, so
 * after a crash it is answered again, long before its caller would time out.
 */
export function serve(role: Role, service: Service): Promise<void> {
  return supervise(role, service.name, () => serveUntilFailure(role, service));
}

async function serveUntilFailure(role: Role, service: Service): Promise<void> {
  const bus = new Bus(role.connections);
  await bus.create([...service.topics, ...service.answerTopics]);
  const topics = new Map(service.topics.map((topic) => [bus.named(topic), topic]));
  const failing = new AbortController();
  const signal = AbortSignal.any([role.signal, failing.signal]);
  setMaxListeners(0, signal);
  const running = new Set<Promise<void>>();
  let [bytes, ready] = [0, false];
  const start = (request: Request): Promise<void> => {
    const work = service.handle(request);
    const ended = work
      .catch((error: unknown) => failing.abort(error))
      .then(() => {
        running.delete(ended);
        bytes -= request.value.length;
      });
    running.add(ended);
    bytes += request.value.length;
    return work;
  };
  const kafka = await role.connections.kafka();
  await kafka.consume({
    topic: [...topics.keys()],
    groupId: bus.named(service.group),
    signal,
    fetch: FETCH,
    onFetch() {
      if (!ready) service.onReady?.();
      ready = true;
    },
    async handle(delivery) {
      const topic = topics.get(delivery.topic) as string;
      for (const message of delivery.messages) {
        if (service.accepts?.(message) === false) continue;
        while (running.size >= MAX_AT_ONCE || bytes > MAX_BYTES_AT_ONCE) await Promise.race(running);
        signal.throwIfAborted();
        if (Date.now() - message.timestampMs > Number(message.headers[HEADERS.timeoutMs])) {
          role.log.warn(
            { topic, offset: message.offset },
            "Dropped a request whose timeout has passed by this machine's clock",
          );
          continue;
        }
        const id = message.headers[HEADERS.id] ?? (message.key || `${delivery.partition}:${message.offset}`);
        delivery.defer(message, start({ ...message, topic, id, signal, answer: answerer(bus, id, message) }));
      }
    },
  });
  if (!role.signal.aborted) throw new Error(messageOf(failing.signal.reason));
}

function answerer(bus: Bus, id: string, request: Reassembled): Request['answer'] {
  const named = request.headers[HEADERS.replyPartition] ?? '';
  const partition = /^\d{1,4}$/.test(named) ? Number(named) : undefined;
  return (topic, values, more) => {
    const headers = { ...more, [HEADERS.id]: id };
    return bus.publish(
      topic,
      values.map((value) => ({ key: id, value, headers, partition })),
    );
  };
}

/** Keeps a caller from timing out on work that has timeouts of its own. */
export async function pulsing<T>(request: Request, pulse: () => Promise<void>, work: Promise<T>): Promise<T> {
  const timeoutMs = Number(request.headers[HEADERS.timeoutMs]);
  const timer = timeoutMs > 0 ? setInterval(() => void pulse().catch(() => undefined), timeoutMs / 4) : undefined;
  try {
    return await work;
  } finally {
    clearInterval(timer);
  }
}
