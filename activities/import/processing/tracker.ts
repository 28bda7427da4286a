import { z } from 'zod';
import type { Heard } from '../../../domain/import/events/codec';
import { JOURNALLED_HEADER } from '../../../domain/import/events/event';
import { standardProblem } from '../../../domain/import/problems';
import { failed, succeeded, type Verdict } from '../../../domain/import/run/outcome';
import { groupBy } from '../../../domain/lists';
import type { Reassembled } from '../../../domain/parts';
import { Jobs } from '../jobs';
import { type Closed, commitEach, Lane, read, type Ticket } from './lane';
import { seal } from './seal';
import { byJob, type Station } from './station';

const text = z.string().max(1000).optional();
const JOURNEY = z.object({
  steps: z
    .array(
      z.object({
        actionType: z.enum(['MATCH', 'NON_MATCH', 'CREATE', 'UPDATE', 'MODIFY', 'DELETE', 'LOG']),
        entityType: text,
        entityId: text,
        entityHrId: text,
        note: text,
      }),
    )
    .max(1000),
});

/**
 * Reads DI2_COMPLETED and DI2_ERROR, which is how a job knows that it has not stalled. For a processor that only speaks
 * the protocol, it also writes the journal.
 */
export async function trackOutcomes(station: Station, messages: Reassembled[], isError: boolean): Promise<void> {
  const unjournalled = messages.filter(({ headers }) => headers[JOURNALLED_HEADER] === undefined);
  for await (const [job, events] of byJob(station, unjournalled)) {
    const close = (ticket: Ticket): Closed => {
      const { heard, payload } = read(station, job, ticket);
      return {
        ticket,
        sealed: heard && seal(job.shelf, heard, {}, { ...verdictOf(heard, payload, isError), changes: [] }),
      };
    };
    const lane = new Lane(station, job, isError ? 'ERROR' : 'COMPLETED', (queue, commit) =>
      commitEach(queue, commit, close),
    );
    const { ended } = await lane.add(events);
    await ended;
  }
  for (const [jobId, ofJob] of groupBy(messages, ({ headers, key }) => headers.jobExecutionId ?? key)) {
    await new Jobs(station.db).hear(jobId, ofJob.length);
  }
}

function verdictOf({ event }: Heard, payload: unknown, isError: boolean): Verdict {
  const journey = JOURNEY.safeParse(payload);
  const steps = journey.data?.steps ?? [{ actionType: 'LOG', note: 'The processor reported no readable steps.' }];
  const [error = 'the processor gave no reason'] = [event.context.errors ?? []].flat();
  return isError ? failed(steps, standardProblem(error)) : succeeded(steps);
}
