import type { StreamSettings } from '../../../domain/settings/capture';
import { Offsets } from '../../../domain/settings/offsets';
import type { Provider } from './source';

/** Saves the position when the window is full or its time is up, whichever comes first. */
export class CommitWindow<Mark> {
  readonly offsets = new Offsets<Mark>();
  private readonly timer: NodeJS.Timeout;
  private saving = Promise.resolve();

  constructor(
    private readonly provider: Provider<Mark>,
    private readonly window: StreamSettings['window'],
    private readonly fail: (error: unknown) => void,
  ) {
    this.timer = setInterval(() => this.commit(), window.timeoutMs);
  }

  /** Resolves when the commits so far are stored. Reading waits for it, so that they cannot pile up. */
  get saved(): Promise<void> {
    return this.saving;
  }

  /** Returns the function that finishes the change. */
  begin(mark: Mark | undefined): () => void {
    const finish = this.offsets.begin(mark);
    return () => {
      finish();
      if (this.offsets.committable >= this.window.size) this.commit();
    };
  }

  async close(): Promise<void> {
    this.commit();
    clearInterval(this.timer);
    await this.saving.catch(() => undefined);
  }

  /** After one commit has failed no later one is made, since it could pass marks that were never stored. */
  private commit(): void {
    this.timer.refresh();
    const marks = this.offsets.take();
    if (marks.length === 0) return;
    this.saving = this.saving.then(() => this.provider.commit(marks));
    this.saving.catch(this.fail);
  }
}
