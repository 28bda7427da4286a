import { counters, type PurgeReport, reportedRules } from '../../domain/purge/report';
import { isoInstant } from '../../domain/time';
import { idText } from '../../domain/unit-id';
import { modelWarnings } from '../../platform/mongo/model-check';
import type { Job } from '../job';
import { candidateQueries, nextCandidates, PASS_START, type Purge } from './queries';
import { Screening } from './screening';
import { survey } from './survey';
import { tallyKept } from './tally';

export interface DryRun extends PurgeReport {
  /** The first units that would go. */
  examples: string[];
  warnings: string[];
}

const PAGE_SIZE = 1000;
const EXAMPLES = 10;

/** Makes a purge's every decision, and writes nothing: no report, no index, no workflow. */
export async function dryRun(job: Job, purge: Purge): Promise<DryRun> {
  const startedAt = isoInstant(job.now());
  const warnings = await modelWarnings(job.db, purge.settings.model);
  const surveyed = await survey(job, purge);
  const screening = await Screening.open(job, purge);
  const queries = candidateQueries(job, purge);
  let { kept } = surveyed;
  let [judged, wouldGo] = [0, 0];
  const examples: string[] = [];
  let page = await nextCandidates(queries, PASS_START, PAGE_SIZE);
  for (; page.rows.length > 0; page = await nextCandidates(queries, page.cursor, PAGE_SIZE)) {
    const verdicts = await screening.judge(page.rows.map(({ id }) => id));
    const going = verdicts.filter(({ keep }) => !keep);
    examples.push(...going.slice(0, EXAMPLES - examples.length).map(({ id }) => idText(id)));
    wouldGo += going.length;
    kept = tallyKept(kept, verdicts);
    job.progress({ done: (judged += page.rows.length), total: surveyed.candidates });
  }
  return {
    ...reportedRules(purge.day, purge.settings.rules),
    status: 'DRY_RUN',
    ...counters(wouldGo, 0),
    startedAt,
    finishedAt: null,
    duration: null,
    kept: kept.counts,
    keptExamples: kept.examples,
    earlierRules: [],
    examples,
    warnings,
  };
}
