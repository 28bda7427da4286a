import { randomUUID } from 'node:crypto';
import { encodeEvent, type Heard } from '../../../domain/import/events/codec';
import { JOURNALLED_HEADER, messageFor, type RecordPayload } from '../../../domain/import/events/event';
import { WINDOW } from '../../../domain/import/job';
import type { JournalEntry } from '../../../domain/import/journal';
import { type Problem, standardProblem } from '../../../domain/import/problems';
import { isIncomingRecord } from '../../../domain/import/records';
import { runInOrder } from '../../../domain/import/run/batch';
import { jobErrors } from '../../../domain/import/run/errors';
import { failed } from '../../../domain/import/run/outcome';
import type { AnyProcessor } from '../../../domain/import/run/plan';
import { chunksOf } from '../../../domain/lists';
import type { Message, Reassembled } from '../../../domain/parts';
import type { Committer, Ended } from './commit';
import type { KnownJob } from './known-jobs';
import { commitAll, finishOnce } from './once';
import { byJob, logFields, type Station } from './station';

type Event = Heard<Partial<RecordPayload> | undefined>;

/** Takes the records on a processor's topic through their profiles, and publishes how each ended. */
export async function processRecords(
  station: Station,
  processor: AnyProcessor,
  messages: Reassembled[],
): Promise<void> {
  for await (const [job, events] of byJob<Event['event']['payload']>(station, messages)) {
    for (const batch of chunksOf(events, WINDOW * job.document.chunkSize)) {
      if (job.stopped) break;
      const entries = await finishOnce(station, job, processor.type, batch, (left, committer) =>
        run(station, processor, job, left, committer),
      );
      await publishOutcomes(station, job, batch, entries);
    }
  }
}

async function run(
  station: Station,
  processor: AnyProcessor,
  job: KnownJob,
  events: Event[],
  committer: Committer,
): Promise<void> {
  const plan = await job.planFor(processor);
  const failures: Ended[] = [];
  const runnable = events.flatMap((heard) => {
    const { record, problem } = heard.event.payload ?? {};
    const readable = isIncomingRecord(record);
    if (readable && 'profile' in plan) return [{ record, baggage: heard.event.context.baggage ?? {}, ...heard }];
    const why = readable ? (plan as Problem) : problem ? standardProblem(problem) : jobErrors.badEvent().problem;
    const incoming = readable
      ? heard
      : { ...heard, event: { ...heard.event, payload: { position: heard.event.payload?.position } } };
    failures.push({ ...failed([], why), incoming, changes: [] });
    return [];
  });
  await commitAll(committer, failures);
  if (!('profile' in plan)) return;
  const ask = station.replies.askFor(job.document);
  await runInOrder(
    {
      processor,
      plan,
      shelf: job.shelf,
      ask,
      width: job.document.chunkSize,
      commit: (records) => committer.commit(records),
    },
    runnable,
  );
}

/** Also for records that were finished before, since the attempt that finished them may have died before this. */
async function publishOutcomes(
  { bus, log }: Station,
  job: KnownJob,
  events: Event[],
  entries: JournalEntry[],
): Promise<void> {
  const eventOf = new Map(events.map((heard) => [heard.context.recordId, heard]));
  const outcomes = { COMPLETED: [] as Message[], ERROR: [] as Message[] };
  for (const { _id, outcome, steps, error } of entries) {
    const { event, context } = eventOf.get(_id) as Event;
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
    else log.debug({ outcome, ...logFields(context) }, 'A record is finished');
  }
  await Promise.all([bus.publish('COMPLETED', outcomes.COMPLETED), bus.publish('ERROR', outcomes.ERROR)]);
}
