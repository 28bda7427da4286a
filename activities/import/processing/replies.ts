import { randomUUID } from 'node:crypto';
import { decodeEvent, encodeEvent } from '../../../domain/import/events/codec';
import { messageFor, REQUEST_HEADER, REQUEST_KEY } from '../../../domain/import/events/event';
import { standardProblem } from '../../../domain/import/problems';
import { jobErrors } from '../../../domain/import/run/errors';
import type { Ask, Reply, Request } from '../../../domain/import/run/record-work';
import type { Message, Reassembled } from '../../../domain/parts';
import { SECOND_MS } from '../../../domain/time';
import { contextOf } from '../announce';
import type { Bus } from '../bus';
import type { JobDocument } from '../jobs';

/** Answering writes nothing, so a request is simply sent again until it is answered. */
const FIRST_RESEND_MS = 2 * SECOND_MS;
const LAST_RESEND_MS = 10 * SECOND_MS;

/** The requests of this process that wait for DI2_REPLY. */
export class Replies {
  private readonly waiting = new Map<string, (reply: Reply) => void>();

  constructor(
    private readonly bus: Bus,
    private readonly signal: AbortSignal,
  ) {}

  /** Every process reads every reply, so it goes by the header and parses only its own. */
  take(message: Reassembled): void {
    const resolve = this.waiting.get(message.headers[REQUEST_HEADER] ?? '');
    const event = resolve && decodeEvent<Partial<Reply['payload']> | null>(message)?.event;
    if (!resolve || !event) return;
    const { baggage = {}, errors = [] } = event.context;
    const problem = errors.length > 0 ? standardProblem(errors[0]) : undefined;
    delete baggage[REQUEST_KEY];
    resolve({ baggage, problem, payload: { changes: [], steps: [], marks: [], ...event.payload } });
  }

  askFor(job: JobDocument): Ask {
    return async (request) => {
      const { processor, action } = request;
      if (!job.domains.some(({ type }) => type === processor)) throw jobErrors.unknownProcessor({ processor });
      const id = randomUUID();
      try {
        const reply = await this.exchange(id, processor, requestMessage(id, job, request), job.replyTimeoutMs);
        if (reply) return reply;
        throw jobErrors.noReply({ processor, action, seconds: job.replyTimeoutMs / SECOND_MS });
      } finally {
        this.waiting.delete(id);
      }
    };
  }

  private async exchange(id: string, channel: string, message: Message, timeoutMs: number): Promise<Reply | undefined> {
    const replied = new Promise<Reply>((resolve) => this.waiting.set(id, resolve));
    // Only time spent waiting counts, so that an outage of Kafka fails no record.
    for (
      let [leftMs, waitMs] = [timeoutMs, FIRST_RESEND_MS];
      leftMs > 0;
      leftMs -= waitMs, waitMs = Math.min(2 * waitMs, LAST_RESEND_MS)
    ) {
      await this.bus.send(channel, message);
      const reply = await within(replied, Math.min(leftMs, waitMs), this.signal);
      if (reply) return reply;
    }
    return undefined;
  }
}

function requestMessage(
  id: string,
  job: JobDocument,
  { processor, action, context, baggage, payload }: Request,
): Message {
  const { chunkId, recordId } = context;
  const eventContext = { ...contextOf(job), chunkId, recordId, baggage: { ...baggage, [REQUEST_KEY]: id } };
  const event = { id, type: processor, action, payload, context: eventContext };
  return messageFor(context, encodeEvent(event, 'revised'), { [REQUEST_HEADER]: id });
}

function within<T>(promise: Promise<T>, ms: number, signal: AbortSignal): Promise<T | undefined> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const end = (value?: T): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
      resolve(value);
    };
    const abort = (): void => {
      reject(signal.reason as Error);
      end();
    };
    const timer = setTimeout(end, ms);
    signal.addEventListener('abort', abort);
    void promise.then(end);
  });
}
