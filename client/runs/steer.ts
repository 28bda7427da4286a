import { setTimeout as sleep } from 'node:timers/promises';
import { TidemarkError } from '../../domain/errors';
import type { System } from '../../domain/names';
import { PAUSE_SIGNAL, PAUSED, RESUME_SIGNAL } from '../../domain/steering';
import { SECOND_MS } from '../../domain/time';
import type { Result } from '../output';
import type { Session } from '../session';
import { type Detailed, requireWorkflow } from './describe';
import { hostUnlessPolled } from './follow';
import { noteIfUnserved } from './start';

export type Order = 'cancel' | 'pause' | 'resume';

/** Long enough for the work of a killed worker to time out. */
const PATIENCE_MS = 30 * SECOND_MS;

const ANNOUNCING: System[] = ['import', 'replica'];

const OBEYED: Record<Order, (workflow: Detailed) => boolean> = {
  cancel: () => false,
  pause: ({ state }) => state === PAUSED,
  resume: ({ state }) => state !== PAUSED,
};
const PAST_TENSE = { cancel: 'Cancelled', pause: 'Paused', resume: 'Resumed' };

/** Gives an order, and returns once it has taken effect. */
export async function steer(session: Session, order: Order, id: string): Promise<Result> {
  let workflow = await requireWorkflow(session, id);
  const { workflowId, system } = workflow;
  if (workflow.status !== 'RUNNING' || !system) {
    const why = system ? `is ${workflow.status.toLowerCase()}` : "is not one of Tidemark's";
    if (order === 'cancel' && system) return { json: workflow, text: `${workflowId} ${why} already.` };
    throw new TidemarkError('BAD_INPUT', `${workflowId} ${why}, so there is nothing to ${order}.`);
  }
  const handle = (await session.connections.temporal()).workflow.getHandle(workflowId);
  await (order === 'cancel' ? handle.cancel() : handle.signal(order === 'pause' ? PAUSE_SIGNAL : RESUME_SIGNAL));

  // This worker takes no activities, so stopping a purge can never be what sets it deleting. An import or an Init
  // needs one to announce its end, and writes nothing without its services.
  const hosted = await hostUnlessPolled(session, system, {
    activities: ANNOUNCING.includes(system) && order === 'cancel',
    services: false,
  });
  const pending = (): boolean => workflow.status === 'RUNNING' && !OBEYED[order](workflow);
  try {
    for (const endMs = Date.now() + PATIENCE_MS; pending() && Date.now() < endMs && !session.signal.aborted;) {
      await sleep(100);
      workflow = await requireWorkflow(session, workflowId);
    }
  } finally {
    await hosted?.stop();
  }
  if (order === 'resume') await noteIfUnserved(session, system);
  if (pending()) return { json: workflow, text: `Asked ${workflowId} to ${order}; it has not yet.`, failed: true };
  const endedFirst = workflow.status === 'COMPLETED';
  return { json: workflow, text: endedFirst ? `${workflowId} has completed.` : `${PAST_TENSE[order]} ${workflowId}.` };
}
