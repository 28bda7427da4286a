import { backoffMs } from '../../../domain/backoff';
import { TidemarkError } from '../../../domain/errors';
import { SECOND_MS } from '../../../domain/time';
import { SLICE_MS } from '../../job';
import { rest } from '../../waiting';
import type { InitRun, Loading } from './init';
import type { Links } from './links';
import type { SourceZone } from './sources';

const POLLING = { minMs: 50, maxMs: SECOND_MS / 2, jitter: 0.2 };

/** Polls getBatchCount for a slice of time. MongoDB's Source says meanwhile how many partitions it has ready. */
export class PartitionCount {
  private ready = 0;
  private polls = 0;
  /** Whether the latest poll began after the time for polling. An older answer could be long out of date. */
  private overdue = false;
  private polling: Promise<void> | undefined;
  private readonly endMs: number;

  constructor(
    private readonly links: Links,
    private readonly zone: SourceZone,
    private readonly run: InitRun & { loading: Loading },
    /** Null while the Source is preparing. */
    public total: number | null,
  ) {
    this.endMs = links.job.now() + Math.min(SLICE_MS, run.settings.pendingTimeoutMs);
  }

  /** Waits until that partition can be loaded. False past the last one, and once the time for polling is over. */
  async has(index: number): Promise<boolean> {
    while (this.total === null) {
      if (!this.polling && this.overdue) return false;
      // A poll that has failed stays, for the next call to meet.
      this.polling ??= this.poll().then(() => (this.polling = undefined));
      await Promise.race([this.polling, ...(index < this.ready ? [Promise.resolve()] : [])]);
      if (index < this.ready) return true;
    }
    return index < this.total;
  }

  async stop(): Promise<void> {
    await Promise.allSettled([this.polling]);
  }

  private async poll(): Promise<void> {
    const { links, zone, run } = this;
    const askedAtMs = Date.now();
    this.polls++;
    this.overdue = links.job.now() >= this.endMs;
    const { estimateCode, size } = await links.insist(`the partitions of ${run.type}`, () =>
      zone.call('getBatchCount', { loadingId: run.loading.loadingId }),
    );
    if (estimateCode === 'PS_ADAPTIVE_READY' && size !== null && size >= 0) return void (this.total = size);
    if (estimateCode !== 'PS_ADAPTIVE_PENDING') {
      throw new TidemarkError(
        'WORK_FAILED',
        `Zone ${zone.zone} answered ${estimateCode} with no count for ${run.type}. In Init, a Source must count its partitions.`,
      );
    }
    // Only MongoDB's Source has a pin. The size of any other could be a guess.
    if (run.pins?.[zone.zone] !== undefined) this.ready = size ?? 0;
    // MongoDB's Source does the waiting itself, and answers as soon as it has counted them all.
    await rest(links.job, Math.max(0, askedAtMs + backoffMs(POLLING, this.polls) - Date.now()));
  }
}
