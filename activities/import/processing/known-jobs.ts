import type { Db } from 'mongodb';
import { TidemarkError } from '../../../domain/errors';
import type { Heard } from '../../../domain/import/events/codec';
import { chunkIdOf, orderOf, recordIdOf } from '../../../domain/import/job';
import { ImportError, type Problem } from '../../../domain/import/problems';
import { readProfile } from '../../../domain/import/profile/read';
import { jobErrors } from '../../../domain/import/run/errors';
import { type AnyProcessor, Plan } from '../../../domain/import/run/plan';
import { checkByProcessor } from '../../../domain/import/run/validate';
import { Assets } from '../assets';
import { DryShelf } from '../dry-shelf';
import { type JobDocument, Jobs } from '../jobs';
import { MongoShelf, type WritableShelf } from '../shelf';
import { Libraries } from './libraries';

const MAX_JOBS = 50;

/** What the processors of one process know of a job. */
export class KnownJob {
  readonly shelf: WritableShelf;
  /** Its events are skipped. */
  stopped: boolean;
  private readonly verdicts = new Map<AnyProcessor, Problem | undefined>();
  private planning: Promise<Plan> | undefined;

  constructor(
    private readonly db: Db,
    private readonly libraries: Libraries,
    readonly document: JobDocument,
  ) {
    const real = new MongoShelf(db, document.tenantId);
    this.shelf = document.dryRun ? new DryShelf(db, document._id, real) : real;
    this.stopped = document.status === 'CANCELLED' || document.error !== undefined;
  }

  /** An event that names another tenant, or a record that the job does not have, must change nothing. */
  owns({ context }: Heard): boolean {
    const { _id, tenantId, total } = this.document;
    const [order, first] = [orderOf(context.recordId), orderOf(context.chunkId)];
    const ownIds = context.recordId === recordIdOf(_id, order) && context.chunkId === chunkIdOf(_id, first);
    return ownIds && first >= 0 && first <= order && order < total && context.tenantId === tenantId;
  }

  /** The plan, or why this processor can never run it: whoever started the job may have had no way to ask. */
  async planFor(processor: AnyProcessor): Promise<Plan | Problem> {
    try {
      const plan = await (this.planning ??= this.makePlan());
      if (!this.verdicts.has(processor)) this.verdicts.set(processor, checkByProcessor(processor, plan.profile)[0]);
      return this.verdicts.get(processor) ?? plan;
    } catch (error) {
      this.planning = undefined;
      if (error instanceof ImportError) return error.problem;
      if (error instanceof TidemarkError) return jobErrors.jobFailed({ reason: error.message }).problem;
      throw error;
    }
  }

  private async makePlan(): Promise<Plan> {
    const { assets: ids, domains, startedDate } = this.document;
    const assets = new Assets(this.db);
    const [snapshot, library] = await Promise.all([assets.get(ids.profile), this.libraries.open(ids.library)]);
    const { profile, problems } = readProfile(snapshot);
    if (problems[0]) throw new ImportError(problems[0]);
    return new Plan(profile as NonNullable<typeof profile>, library, domains, startedDate);
  }
}

export class KnownJobs {
  private readonly known = new Map<string, KnownJob>();

  private readonly libraries: Libraries;

  constructor(private readonly db: Db) {
    this.libraries = new Libraries(db);
  }

  /** Asks MongoDB about a job that it has not met. Undefined for one that does not exist. */
  async find(jobId: string): Promise<KnownJob | undefined> {
    const document = this.known.has(jobId) ? undefined : await new Jobs(this.db).find(jobId);
    const job = this.known.get(jobId) ?? (document && new KnownJob(this.db, this.libraries, document));
    // Before a job is parsed, its total is not known.
    if (!job || job.document.total === 0) return job;
    this.known.delete(jobId);
    this.known.set(jobId, job);
    const [oldest] = this.known.keys();
    if (oldest !== undefined && this.known.size > MAX_JOBS) this.known.delete(oldest);
    return job;
  }

  stop(jobId: string): void {
    const job = this.known.get(jobId);
    if (job) job.stopped = true;
  }
}
