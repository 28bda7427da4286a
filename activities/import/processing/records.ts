import { randomUUID } from 'node:crypto';
import { encodeEvent } from '../../../domain/import/events/codec';
import { JOURNALLED_HEADER, messageFor, type RecordPayload } from '../../../domain/import/events/event';
import { WINDOW } from '../../../domain/import/job';
import { type Problem, standardProblem } from '../../../domain/import/problems';
import { isIncomingRecord } from '../../../domain/import/records';
import { type Ending, runInOrder, type Runner } from '../../../domain/import/run/batch';
import { jobErrors } from '../../../domain/import/run/errors';
import { failed } from '../../../domain/import/run/outcome';
import type { AnyProcessor } from '../../../domain/import/run/plan';
import { chunksOf } from '../../../domain/lists';
import type { Message, Reassembled } from '../../../domain/parts';
import type { Delivery } from '../../../platform/kafka/consumer';
import type { KnownJob } from './known-jobs';
import { type Closed, commitEach, Lane, read, type Ticket } from './lane';
import { seal } from './seal';
import { byJob, logFields, type Station } from './station';

/**
 * Takes the records on a processor's topic through their profiles, and publishes how each ended. Chunks of one job
 * follow each other without a pause, and another job's wait for them, so that it sees what they have created.
 */
export class RecordReader {
  private lane: Lane | undefined;
  private readonly unfinished = new Set<Promise<void>>();

  constructor(
    private readonly station: Station,
    private readonly processor: AnyProcessor,
  ) {}

  async take(messages: Reassembled[], defer: Delivery['defer']): Promise<void> {
    for await (const [job, ofJob] of byJob(this.station, messages)) {
      if (this.lane?.job !== job) {
        await Promise.all(this.unfinished);
        this.lane = this.laneOf(job);
      }
      for (const chunk of chunksOf(ofJob, job.document.chunkSize)) {
        while (this.unfinished.size > WINDOW) await Promise.race(this.unfinished);
        const { ended } = await this.lane.add(chunk);
        const published = ended.then(async (tickets) => {
          await publishOutcomes(this.station, job, tickets);
          this.unfinished.delete(published);
        });
        this.unfinished.add(published);
        defer(chunk[0] as Reassembled, published);
      }
    }
  }

  private laneOf(job: KnownJob): Lane {
    const { station, processor } = this;
    return new Lane(station, job, processor.type, async (queue, commit) => {
      const plan = await job.planFor(processor);
      if (!('profile' in plan)) return commitEach(queue, commit, (ticket) => refuse(station, job, ticket, plan));
      const [ask, width] = [station.replies.askFor(job.document), job.document.chunkSize];
      const open = (ticket: Ticket): Opened => openRecord(station, job, ticket);
      await runInOrder({ processor, plan, shelf: job.shelf, ask, width, open, commit }, queue);
    });
  }
}

type Opened = ReturnType<Runner<Ticket, Closed>['open']>;

function openRecord(station: Station, job: KnownJob, ticket: Ticket): Opened {
  const { heard, payload: given } = read(station, job, ticket);
  if (!heard) return { closed: { ticket } };
  const payload = Object(given) as Partial<RecordPayload>;
  const { record, problem, position } = payload;
  if (isIncomingRecord(record)) {
    return {
      incoming: { record, context: heard.context, baggage: heard.event.context.baggage ?? {} },
      close: (ending) => ({ ticket, sealed: seal(job.shelf, heard, payload, ending) }),
    };
  }
  const why = problem ? standardProblem(problem) : jobErrors.badEvent().problem;
  return { closed: { ticket, sealed: seal(job.shelf, heard, { position }, failure(why)) } };
}

function refuse(station: Station, job: KnownJob, ticket: Ticket, why: Problem): Closed {
  const opened = openRecord(station, job, ticket);
  return 'closed' in opened ? opened.closed : opened.close(failure(why));
}

function failure(why: Problem): Ending {
  return { ...failed([], why), changes: [] };
}

/** Also for records that were finished before, since the attempt that finished them may have died before this. */
async function publishOutcomes(station: Station, job: KnownJob, tickets: Ticket[]): Promise<void> {
  const { bus, log } = station;
  const outcomes = { COMPLETED: [] as Message[], ERROR: [] as Message[] };
  for (const ticket of tickets) {
    const heard = ticket.entry && (ticket.heard ?? read(station, job, ticket).heard);
    if (!heard || !ticket.entry) continue;
    const [{ event, context }, { outcome, steps, error }] = [heard, ticket.entry];
    const action = error ? 'ERROR' : 'COMPLETED';
    const ended = {
      ...event.context,
      errors: error ? [error] : [],
      eventsChain: [...event.context.eventsChain, event.action],
    };
    const json = encodeEvent(
      { id: randomUUID(), type: event.type, action, payload: { outcome, steps }, context: ended },
      job.document.flow,
    );
    outcomes[action].push(messageFor(context, json, { [JOURNALLED_HEADER]: 'true' }));
    if (error) log.warn({ ...logFields(context), error }, 'A record failed');
    else if (log.isLevelEnabled('debug')) log.debug({ outcome, ...logFields(context) }, 'A record is finished');
  }
  await Promise.all([bus.publish('COMPLETED', outcomes.COMPLETED), bus.publish('ERROR', outcomes.ERROR)]);
}
