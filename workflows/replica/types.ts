import {
  ApplicationFailure,
  CancellationScope,
  ChildWorkflowCancellationType,
  type ChildWorkflowHandle,
  condition,
  startChild,
  type Workflow,
  workflowInfo,
} from '@temporalio/workflow';
import { mapConcurrently } from '../../domain/concurrency';
import { type ReplicaSettings, summaryOf, workflowKey } from '../../domain/replica/settings';
import { PAUSE_SIGNAL, RESUME_SIGNAL } from '../../domain/steering';
import { counted } from '../../domain/words';
import { childIdentity, unlessRunning } from '../family';
import { rootMessage, Steering } from '../steering';

export interface TypeFailure {
  type: string;
  error: { code: string; message: string };
}

type Verb = 'init' | 'verify';

const TYPES_AT_ONCE = 4;

export const STARTS_AFRESH = 'Running it again starts from the beginning.';

/** Runs this workflow again for each type, as a child of its own. One that fails leaves the others going. */
export async function eachType<Result>(verb: Verb, settings: ReplicaSettings): Promise<Array<Result | TypeFailure>> {
  const steering = new Steering(STARTS_AFRESH);
  const children = new Children<Result>(verb, settings);
  const { types } = settings;
  steering.show('running', `Working on ${counted(types.length, 'type')}, each in a workflow of its own.`);
  // Outside the steered work, since a pause must not cancel them.
  const results = mapConcurrently(types, TYPES_AT_ONCE, (type) => children.run(type));
  try {
    await steering.run(() => children.letWork());
  } finally {
    await results;
  }
  const all = await results;
  const failed = all.filter((one) => 'error' in (one as object)).length;
  steering.show('done', `${counted(all.length, 'type')} have ended, ${failed} of them by failing.`);
  return all;
}

class Children<Result> {
  private readonly running = new Set<ChildWorkflowHandle<Workflow>>();
  private held = true;
  private ended = 0;

  constructor(
    private readonly verb: Verb,
    private readonly settings: ReplicaSettings,
  ) {}

  /** Resolves when all have ended. If it is interrupted, they pause. */
  async letWork(): Promise<void> {
    try {
      await this.hold(false);
      await condition(() => this.ended === this.settings.types.length);
    } finally {
      await this.hold(true);
    }
  }

  /** Never rejects. */
  async run(type: string): Promise<Result | TypeFailure> {
    const settings = { ...this.settings, types: [type] };
    const options = {
      ...childIdentity('replica', workflowKey(this.verb, settings)),
      args: [{ settings }],
      staticSummary: summaryOf(this.verb, settings),
      cancellationType: ChildWorkflowCancellationType.WAIT_CANCELLATION_COMPLETED,
    };
    try {
      await condition(() => !this.held);
      const child = await unlessRunning(startChild(workflowInfo().workflowType, options));
      if (!child) throw new Error(`${options.workflowId} is running already.`);
      this.running.add(child);
      if (this.held) await tell([child], PAUSE_SIGNAL);
      const [result] = (await child.result().finally(() => this.running.delete(child))) as [Result];
      return result;
    } catch (error) {
      return { type, error: { code: codeOf(error), message: rootMessage(error) } };
    } finally {
      this.ended++;
    }
  }

  private hold(held: boolean): Promise<void> {
    this.held = held;
    return tell([...this.running], held ? PAUSE_SIGNAL : RESUME_SIGNAL);
  }
}

/** A child may have ended meanwhile. */
async function tell(children: Array<ChildWorkflowHandle<Workflow>>, signal: string): Promise<void> {
  await CancellationScope.nonCancellable(() => Promise.allSettled(children.map((child) => child.signal(signal))));
}

function codeOf(error: unknown): string {
  if (error instanceof ApplicationFailure && error.type) return error.type;
  return error instanceof Error && error.cause ? codeOf(error.cause) : 'WORK_FAILED';
}
