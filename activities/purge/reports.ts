import type { Collection } from 'mongodb';
import { isoDuration } from '../../domain/duration';
import { requireFormat } from '../../domain/errors';
import { type DataModel, OWN_COLLECTIONS } from '../../domain/model';
import type { PageTaken } from '../../domain/pace';
import type { Kept } from '../../domain/purge/kept';
import { counters, type PurgeReport, type PurgeStatus, type ReportedRules } from '../../domain/purge/report';
import type { Throttle } from '../../domain/purge/throttle';
import type { Day } from '../../domain/time';
import { type Job, scopeOf } from '../job';
import { Lanes } from './lanes';
import type { PassCursor } from './queries';

/** One run's way through the candidates. It is saved whole after each page, so its parts always agree. */
export interface Pass {
  id: string;
  cursor: PassCursor;
  /** The day's total, if every candidate still ahead goes. */
  planned: number;
  kept: Kept;
  lastPage: PageTaken | null;
  throttle: Throttle;
  restUntilMs: number;
  /** Where the primary's oplog stood after the last page. */
  positionMs?: number | null;
}

type Instants = 'executionDate' | 'retentionPeriodLowerBound' | 'startedAt';

export interface StoredReport extends Omit<PurgeReport, Instants | 'finishedAt'>, Record<Instants, Date> {
  _id: string;
  format: number;
  scope: string;
  finishedAt: Date | null;
  pass: Pass;
}

const FORMAT = 1;

export class Reports {
  private readonly reports: Collection<StoredReport>;
  private readonly scope: string;

  constructor(
    private readonly job: Job,
    model: DataModel,
  ) {
    this.reports = job.db.collection(OWN_COLLECTIONS.purgeReports);
    this.scope = scopeOf(job, model);
  }

  idOf(day: Day): string {
    return `${this.scope}/${day}`;
  }

  isOursBefore(id: string, day: Day): boolean {
    return id.startsWith(`${this.scope}/`) && id < this.idOf(day);
  }

  async read(id: string): Promise<StoredReport | null> {
    const stored = await this.reports.findOne({ _id: id });
    if (stored) requireFormat('The purge report', stored.format, FORMAT);
    return stored;
  }

  async latestId(): Promise<string | undefined> {
    return (await this.reports.findOne({ scope: this.scope }, { sort: { _id: -1 } }))?._id;
  }

  async lastFinishedAt(): Promise<Date | null> {
    const finished = { scope: this.scope, status: 'FINISHED' as const };
    return (await this.reports.findOne(finished, { sort: { _id: -1 } }))?.finishedAt ?? null;
  }

  /** Oldest first. */
  async since(day: Day): Promise<PurgeReport[]> {
    const ids = await this.reports.distinct('_id', { scope: this.scope, _id: { $gte: this.idOf(day) } });
    const reports = await Promise.all(ids.sort().map((id) => this.current(id)));
    return reports.filter((report) => report !== undefined);
  }

  /** The report, with whatever the lanes have counted since it was last written. */
  async current(id: string): Promise<PurgeReport | undefined> {
    const stored = await this.read(id);
    if (!stored) return undefined;
    const deleted = Math.max(stored.unitOfWorksDeleted, await new Lanes(this.job.db, id).deleted());
    return { ...reportOf(stored), ...counters(Math.max(stored.unitOfWorksToDelete, deleted), deleted) };
  }

  /** Starts a pass on the day's report, which it creates if need be. */
  async open(_id: string, rules: ReportedRules, pass: Pass, deleted: number): Promise<void> {
    const earlier = await this.read(_id);
    const $set = {
      ...rules,
      executionDate: new Date(rules.executionDate),
      retentionPeriodLowerBound: new Date(rules.retentionPeriodLowerBound),
      ...passFields(pass, deleted),
      status: 'RUNNING' as const,
      earlierRules: earlier ? rulesSoFar(earlier, rules, deleted) : [],
      // A run that finds nothing new leaves the day's finishing time as it was.
      ...(!earlier || pass.planned > deleted ? { finishedAt: null, duration: null } : {}),
    };
    const $setOnInsert = { format: FORMAT, scope: this.scope, startedAt: new Date(this.job.now()) };
    await this.reports.updateOne({ _id, 'pass.id': { $ne: pass.id } }, { $set, $setOnInsert }, { upsert: !earlier });
  }

  /** A stalled attempt that wakes up late changes nothing. */
  async save(_id: string, pass: Pass, deleted: number): Promise<void> {
    const current = { _id, status: 'RUNNING' as const, 'pass.id': pass.id, unitOfWorksDeleted: { $lte: deleted } };
    await this.reports.updateOne(current, { $set: passFields(pass, deleted) });
  }

  /** Ends all deleting for a report, and writes its exact count. */
  async close(_id: string, status: PurgeStatus): Promise<void> {
    const lanes = new Lanes(this.job.db, _id);
    await lanes.evict();
    const stored = await this.read(_id);
    if (stored?.status !== 'RUNNING') return;
    const deleted = Math.max(stored.unitOfWorksDeleted, await lanes.deleted());
    const finishedAt = status === 'FINISHED' ? (stored.finishedAt ?? new Date(this.job.now())) : null;
    const duration = finishedAt && isoDuration(Math.max(0, finishedAt.getTime() - stored.startedAt.getTime()));
    const $set = { ...passFields(stored.pass, deleted), status, finishedAt, duration };
    await this.reports.updateOne({ _id, 'pass.id': stored.pass.id }, { $set });
  }
}

function passFields(pass: Pass, deleted: number): Partial<StoredReport> {
  const { counts: kept, examples: keptExamples } = pass.kept;
  return { ...counters(Math.max(pass.planned, deleted), deleted), kept, keptExamples, pass };
}

function rulesSoFar(stored: StoredReport, next: ReportedRules, deleted: number): PurgeReport['earlierRules'] {
  const previous = rulesOf(stored);
  if (JSON.stringify(previous) === JSON.stringify(next)) return stored.earlierRules;
  return [...stored.earlierRules, { ...previous, unitOfWorksDeleted: deleted }];
}

function rulesOf(stored: StoredReport): ReportedRules {
  return {
    executionDate: stored.executionDate.toISOString(),
    retentionPeriod: stored.retentionPeriod,
    retentionPeriodLowerBound: stored.retentionPeriodLowerBound.toISOString(),
    terminalUnitOfWorksOnly: stored.terminalUnitOfWorksOnly,
    archivedDependentJourneyTypes: stored.archivedDependentJourneyTypes,
    verified: stored.verified,
  };
}

function reportOf(stored: StoredReport): PurgeReport {
  const { status, duration, kept, keptExamples, earlierRules } = stored;
  const times = { startedAt: stored.startedAt.toISOString(), finishedAt: stored.finishedAt?.toISOString() ?? null };
  const counts = counters(stored.unitOfWorksToDelete, stored.unitOfWorksDeleted);
  return { ...rulesOf(stored), status, ...counts, ...times, duration, kept, keptExamples, earlierRules };
}
