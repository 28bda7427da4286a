import { mapConcurrently } from '../../domain/concurrency';
import { TidemarkError } from '../../domain/errors';
import { splitInto } from '../../domain/lists';
import { nextPageDueMs } from '../../domain/pace';
import { nextOpening } from '../../domain/purge/hours';
import { adjustThrottle, type Throttle } from '../../domain/purge/throttle';
import { endOfDayMs } from '../../domain/time';
import type { Row } from '../../platform/mongo/keyset';
import { lastWriteMs, replicationLagMs } from '../../platform/mongo/replication-lag';
import { type Job, SLICE_MS } from '../job';
import { ArchiveQueue } from '../vault/index';
import { rest } from '../waiting';
import { purgeBatch } from './batch';
import { refuseOutdatedSchedule } from './guards';
import { type Lane, Lanes } from './lanes';
import { candidateQueries, nextCandidates, type Purge } from './queries';
import { type Pass, Reports } from './reports';
import { Screening, type Verdict } from './screening';
import { tallyKept } from './tally';

export interface SliceResult {
  done: boolean;
  deleted: number;
  toDelete: number;
  /** When the pace and the throttle allow the next page. */
  resumeAtMs: number;
  throttle: Throttle;
}

/** Deletes page after page, at the configured pace, for a slice of time. */
export async function purgeSlice(job: Job, purge: Purge): Promise<SliceResult> {
  if (purge.scheduled) refuseOutdatedSchedule(job, purge.settings);
  const { model, rate } = purge.settings;
  const reports = new Reports(job, model);
  const id = reports.idOf(purge.day);
  const report = await reports.read(id);
  if (!report) throw new TidemarkError('WORK_FAILED', `The report ${id} was removed. Run the purge again.`);
  const slice = new Slice(job, purge, reports, await Screening.open(job, purge));
  // Only the next day's purge closes a report under its workflow. Claiming the lanes again would undo that hand-over.
  if (report.status !== 'RUNNING') return slice.result(report.pass, report.unitOfWorksDeleted, endOfDayMs(purge.day));
  return slice.lanes.hold(model.parent.collection, rate.parallelism, (lanes) => slice.run(report.pass, lanes));
}

class Slice {
  readonly lanes: Lanes;
  private readonly reportId: string;

  constructor(
    private readonly job: Job,
    private readonly purge: Purge,
    private readonly reports: Reports,
    private readonly screening: Screening,
  ) {
    this.reportId = reports.idOf(purge.day);
    this.lanes = new Lanes(job.db, this.reportId);
  }

  async run(from: Pass, lanes: Lane[]): Promise<SliceResult> {
    const { job, purge } = this;
    const { rate } = purge.settings;
    const queries = candidateQueries(job, purge);
    const endMs = this.endMs();
    let deleted = await this.lanes.deleted();
    for (let pass = from; ;) {
      const atMs = Math.max(job.now(), nextPageDueMs(rate, pass.lastPage), pass.restUntilMs);
      const mustWait = atMs > job.now();
      // There is no need to wait out the pace only to find that nothing is left.
      if (mustWait && (await nextCandidates(queries, pass.cursor, 1)).rows.length === 0)
        return this.result(pass, deleted);
      if (atMs >= endMs) return this.result(pass, deleted, atMs);
      await rest(job, atMs - job.now());
      const { rows, cursor } = await nextCandidates(queries, pass.cursor, rate.fetchSize);
      if (rows.length === 0) return this.result(pass, deleted);

      const page = await this.purgePage(pass, rows, lanes);
      pass = { ...page.pass, cursor, lastPage: { atMs, units: rows.length } };
      deleted += page.verdicts.filter(({ keep }) => !keep).length;
      await this.reports.save(this.reportId, pass, deleted);
      // After the save, or a retry would not meet these units again to count them. The next pass makes up for a crash here.
      const stale = page.verdicts.filter(({ keep }) => keep === 'changed' || keep === 'notInVault').map(({ id }) => id);
      await new ArchiveQueue(job, purge.settings.model.parent).add(stale);
      job.progress({ deleted });
    }
  }

  /** Without a time to resume at, the pass is over. */
  result({ planned, throttle }: Pass, deleted: number, resumeAtMs?: number): SliceResult {
    const toDelete = Math.max(planned, deleted);
    return { done: resumeAtMs === undefined, deleted, toDelete, resumeAtMs: resumeAtMs ?? 0, throttle };
  }

  private endMs(): number {
    const nowMs = this.job.now();
    const { opensMs, closesMs } = nextOpening(this.purge.settings.hours, nowMs);
    return opensMs > nowMs ? nowMs : Math.min(nowMs + SLICE_MS, closesMs, endOfDayMs(this.purge.day));
  }

  private async purgePage(pass: Pass, rows: Row[], lanes: Lane[]): Promise<{ pass: Pass; verdicts: Verdict[] }> {
    const { job, screening } = this;
    const { model, throttle: limits } = this.purge.settings;
    const watchesLag = limits.maxReplicationLagMs > 0;
    // Behind the last page, not the newest write. Just after the first write since a rest, such as the claim of the
    // lanes, a secondary seems as far behind as the rest was long, and so a rest would lengthen itself without end.
    const lagMs = watchesLag ? await replicationLagMs(job.db, pass.positionMs) : 0;
    const startedMs = job.now();
    const ids = rows.map(({ id }) => id);
    const batches = await mapConcurrently(splitInto(ids, lanes.length), lanes.length, (batch, n) =>
      purgeBatch({ job, model, screening, lane: lanes[n] as Lane }, batch),
    );
    const latencyMs = job.now() - startedMs;
    const throttle = adjustThrottle(pass.throttle, limits, { latencyMs, lagMs });
    const verdicts = batches.flat();
    const planned = pass.planned - verdicts.filter(({ keep }) => keep).length;
    const kept = tallyKept(pass.kept, verdicts);
    const positionMs = watchesLag ? await lastWriteMs(job.db) : null;
    const restUntilMs = job.now() + throttle.restMs;
    return { pass: { ...pass, planned, kept, throttle, restUntilMs, positionMs }, verdicts };
  }
}
