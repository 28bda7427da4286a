import { RetryState } from '@temporalio/common';
import {
  ActivityFailure,
  CancellationScope,
  CancelledFailure,
  condition,
  defineQuery,
  defineSignal,
  isCancellation,
  setCurrentDetails,
  setHandler,
  upsertMemo,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import {
  PAUSE_SIGNAL,
  PAUSED,
  RESUME_SIGNAL,
  SEARCH_ATTRIBUTES,
  STATUS_QUERY,
  type WorkflowStatus,
} from '../domain/steering';
import { escapeMarkdown, figure } from '../domain/words';

const STARTING: WorkflowStatus = { state: 'starting', text: 'Starting.', facts: {} };

/** Gives a workflow what an operator expects of each: a status query, live details, pause and resume. */
export class Steering {
  // The memo outlives a continue-as-new.
  private status = (workflowInfo().memo?.status as WorkflowStatus | undefined) ?? STARTING;
  private paused = false;
  private interrupted = false;
  private scope: CancellationScope | undefined;

  constructor(private readonly afterCancel = 'Running it again goes on from here.') {
    setHandler(defineQuery<WorkflowStatus>(STATUS_QUERY), () => this.status);
    setHandler(defineSignal(PAUSE_SIGNAL), () => this.pause());
    setHandler(defineSignal(RESUME_SIGNAL), () => void (this.paused = false));
  }

  /** The sentence last shown. */
  get text(): string {
    return this.status.text;
  }

  /** Facts add to those shown before. The memo has a copy, for when no worker is there to answer a query. */
  show(state: string, text: string, facts: WorkflowStatus['facts'] = {}): void {
    if (state !== this.status.state) upsertSearchAttributes([{ key: SEARCH_ATTRIBUTES.state, value: state }]);
    this.status = { state, text, facts: { ...this.status.facts, ...facts } };
    upsertMemo({ status: this.status });
    const lines = Object.entries(this.status.facts).map(
      ([name, value]) => `- ${name}: ${typeof value === 'number' ? figure(value) : escapeMarkdown(value)}`,
    );
    setCurrentDetails([`**${escapeMarkdown(text)}**`, '', ...lines].join('\n'));
  }

  pause(): void {
    this.paused = true;
    this.interrupt();
  }

  /** Stops what `run` is doing, which then starts it again. */
  interrupt(): void {
    this.interrupted = true;
    this.scope?.cancel();
  }

  /** Runs work that can be stopped at any point and started again. A pause stops it until the resume. */
  async run<T>(work: () => Promise<T>): Promise<T> {
    const outer = CancellationScope.current();
    try {
      for (;;) {
        await this.whilePaused();
        this.interrupted = false;
        this.scope = new CancellationScope();
        try {
          const result = await this.scope.run(work);
          // A pause or cancellation that came just as the work ended would otherwise be lost in a continue-as-new.
          await this.whilePaused();
          if (outer.consideredCancelled) throw new CancelledFailure('Workflow cancelled');
          return result;
        } catch (caught) {
          const error = wasAskedToStop(caught) ? new CancelledFailure('Activity cancelled') : caught;
          if (!isCancellation(error) || !this.interrupted || outer.consideredCancelled) throw error;
        }
      }
    } catch (error) {
      if (isCancellation(error)) this.show('cancelled', `Cancelled. ${this.afterCancel}`);
      else this.show('failed', `Failed: ${rootMessage(error)}`);
      throw error;
    }
  }

  private async whilePaused(): Promise<void> {
    if (!this.paused) return;
    const before = this.status;
    this.show(PAUSED, `Paused. To go on: tidemark resume ${workflowInfo().workflowId}`);
    await condition(() => !this.paused);
    this.show(before.state, before.text);
  }
}

/** Temporal retries no activity that was asked to stop, but a passing failure or a dead worker must not fail a pause. */
function wasAskedToStop(error: unknown): boolean {
  return error instanceof ActivityFailure && error.retryState === RetryState.CANCEL_REQUESTED;
}

export function rootMessage(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.cause ? rootMessage(error.cause) : error.message;
}
