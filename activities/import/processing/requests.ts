import { randomUUID } from 'node:crypto';
import { messageOf } from '../../../domain/errors';
import { encodeEvent, type Heard } from '../../../domain/import/events/codec';
import { messageFor, REQUEST_HEADER } from '../../../domain/import/events/event';
import { withoutToken } from '../../../domain/import/journal';
import { watched } from '../../../domain/import/run/batch';
import { Loader } from '../../../domain/import/run/loader';
import type { AnyProcessor } from '../../../domain/import/run/plan';
import type { Request } from '../../../domain/import/run/record-work';
import { answer, refusal } from '../../../domain/import/run/walk';
import type { Reassembled } from '../../../domain/parts';
import type { KnownJob } from './known-jobs';
import { byJob, hear, logFields, type Station } from './station';

/** Answers requests without holding up the next ones, since an answer may itself wait for one of those. */
export class Answerer {
  private readonly running = new Map<string, Promise<void>>();

  constructor(
    private readonly station: Station,
    private readonly processors: AnyProcessor[],
  ) {}

  async take(messages: Reassembled[]): Promise<void> {
    for await (const [job, requests] of byJob(this.station, messages)) {
      const outages: unknown[] = [];
      const loader = new Loader(job.shelf, (error) => outages.push(error));
      for (const message of requests) {
        const id = message.headers[REQUEST_HEADER] ?? '';
        const asked = this.running.has(id) ? undefined : hear<Request['payload']>(this.station, job, message);
        if (!asked) continue;
        const answering = this.reply(id, job, asked, loader, outages).catch((error: unknown) => {
          this.station.log.warn(
            { ...logFields(asked.context), cause: messageOf(error) },
            'Left a request to be sent again',
          );
        });
        this.running.set(
          id,
          answering.finally(() => this.running.delete(id)),
        );
      }
    }
  }

  async drain(): Promise<void> {
    await Promise.all(this.running.values());
  }

  private async reply(
    id: string,
    job: KnownJob,
    { event, context }: Heard<Request['payload']>,
    loader: Loader,
    outages: unknown[],
  ): Promise<void> {
    const { bus, replies, log } = this.station;
    const { type, action, payload } = event;
    const processor = this.processors.find((one) => one.type === type);
    if (!processor) return;
    const [plan, ask] = [await job.planFor(processor), watched(replies.askFor(job.document), outages)];
    const request = { processor: type, action, context, baggage: event.context.baggage, payload };
    const reply = 'profile' in plan ? await answer(processor, { plan, loader, ask }, request) : refusal(plan);
    if (outages.length > 0) throw outages[0];
    const errors = reply.problem ? [withoutToken(reply.problem, event.context.token)] : [];
    const eventsChain = [...event.context.eventsChain, action];
    const replyContext = { ...event.context, baggage: reply.baggage, errors, eventsChain };
    const json = encodeEvent(
      { id: randomUUID(), type, action: 'REPLY', payload: reply.payload, context: replyContext },
      'revised',
    );
    await bus.send('REPLY', messageFor(context, json, { [REQUEST_HEADER]: id }));
    log.debug({ ...logFields(context), processor: type, action }, 'Answered a request');
  }
}
