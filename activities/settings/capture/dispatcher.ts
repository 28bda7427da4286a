import { Lanes } from '../../../domain/settings/lanes';
import { deliver, deliverBatch } from './delivery';
import { type Captured, documentKey, type Stream } from './source';

interface Task {
  captured: Captured;
  lane: string;
  onFinished: () => void;
}

const MAX_BYTES = 32 * 1024 * 1024;

/** Runs up to `upstream-event-demand` changes at once, and those of one key in order. */
export class Dispatcher {
  private readonly lanes = new Lanes<Task>();
  private readonly running = new Set<Promise<void>>();
  private readonly waiters: Array<() => void> = [];
  /** Meanwhile changes gather into the next one. Smaller batches side by side cost more than they gain. */
  private batchUnderWay = false;
  private count = 0;
  private working = 0;
  private bytes = 0;

  constructor(
    private readonly stream: Stream,
    private readonly fail: (error: unknown) => void,
  ) {
    stream.job.signal.addEventListener('abort', () => this.wake());
  }

  get unfinished(): number {
    return this.count;
  }

  get hasRoom(): boolean {
    const { settings, processor } = this.stream;
    // The next batch is read while one is worked on.
    return this.count < settings.demand * (processor.processBatch ? 2 : 1) && this.bytes < MAX_BYTES;
  }

  /** It starts at the next `dispatch`, together with those added meanwhile. */
  add(captured: Captured, onFinished: () => void): void {
    const lane = this.stream.processor.keyOf?.(captured.change) ?? documentKey(captured);
    this.lanes.add(lane, { captured, lane, onFinished });
    this.count++;
    this.bytes += captured.bytes;
  }

  dispatch(): void {
    if (this.stream.job.signal.aborted || this.batchUnderWay) return;
    const batch: Task[] = [];
    for (const task of this.lanes.take(this.stream.settings.demand - this.working)) {
      this.working++;
      if (this.stream.processor.processBatch && !task.captured.reread) batch.push(task);
      else this.track(this.runAlone(task));
    }
    if (batch.length > 0) this.track(this.runBatch(batch));
  }

  /** Looks again whenever a change finishes. */
  async until(condition: () => boolean): Promise<void> {
    this.dispatch();
    for (;;) {
      this.stream.job.signal.throwIfAborted();
      if (condition()) return;
      await new Promise<void>((resolve) => this.waiters.push(resolve));
    }
  }

  /** After an abort, waits until no effect is under way. */
  async stopped(): Promise<void> {
    while (this.running.size > 0) await Promise.all(this.running);
  }

  private async runAlone(task: Task): Promise<void> {
    await deliver(this.stream, task.captured);
    this.finish([task]);
  }

  private async runBatch(tasks: Task[]): Promise<void> {
    this.batchUnderWay = true;
    const processed = await deliverBatch(
      this.stream,
      tasks.map(({ captured }) => captured),
    );
    this.batchUnderWay = false;
    if (!processed) for (const task of tasks) this.track(this.runAlone(task));
    this.finish(processed ? tasks : []);
  }

  private finish(tasks: Task[]): void {
    for (const { captured, lane, onFinished } of tasks) {
      this.lanes.release(lane);
      this.count--;
      this.working--;
      this.bytes -= captured.bytes;
      onFinished();
    }
    this.dispatch();
    this.wake();
  }

  private track(work: Promise<void>): void {
    const tracked: Promise<void> = work.catch(this.fail).finally(() => this.running.delete(tracked));
    this.running.add(tracked);
  }

  private wake(): void {
    for (const resolve of this.waiters.splice(0)) resolve();
  }
}
