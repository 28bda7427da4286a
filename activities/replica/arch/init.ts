import { mapConcurrently } from '../../../domain/concurrency';
import type { InitSettings } from '../../../domain/replica/settings';
import { SECOND_MS } from '../../../domain/time';
import type { Job } from '../../job';
import { Bus, GROUPS } from '../transport/bus';
import { FinishedPartitions } from './finished';
import { Links } from './links';

export interface InitRun {
  settings: InitSettings;
  type: string;
  /** Tells this Init from every other. */
  run: string;
}

export interface Loading {
  zone: string;
  loadingId: string;
}

/** Cleaning up must not hold up a cancellation. The requests stay on their topics for whoever comes next. */
const CLEAN_UP_MS = 5 * SECOND_MS;

export function beginInit(
  job: Job,
  { settings, type, run }: InitRun,
): Promise<{ loadings: Loading[]; estimate: number; existing: number }> {
  return Links.use(job, settings, async (links) => {
    const { sources, replica } = await links.describe(type);
    const loadings = await mapConcurrently(links.zones, settings.route.zonesAtOnce, async (zone) => ({
      zone: zone.zone,
      loadingId: await links.insist(`${type} in zone ${zone.zone}`, () => zone.call('initLoad', { type })),
    }));
    await links.replica('prepare', { type, run, collation: sources[0]?.collation ?? null });
    const estimate = sources.reduce((total, source) => total + (source?.count ?? 0), 0);
    return { loadings, estimate, existing: replica.count };
  });
}

/** Indexes come last, since building one is quicker than keeping it up. Returns a line for each that failed. */
export function finishInit(job: Job, input: InitRun & { loadings: Loading[] }): Promise<string[]> {
  const { settings, type, run, loadings } = input;
  return Links.use(job, settings, async (links) => {
    const sources = settings.copyIndexes ? (await links.describe(type)).sources : [];
    const indexes = [...new Set(sources.flatMap((source) => source?.indexes ?? []))];
    const [problems] = await Promise.all([
      links.replica('finish', { type, run, indexes }),
      release(job, input, loadings),
    ]);
    return problems;
  });
}

/** After a cancellation or a failure. */
export async function abortInit(job: Job, input: InitRun & { loadings: Loading[] }): Promise<void> {
  const { settings, type, run, loadings } = input;
  const ending = briefly(job, settings, GROUPS.replica(settings.replica), (links) =>
    links.replicaOnce('finish', { type, run, indexes: [] }),
  );
  await Promise.all([ending, release(job, input, loadings)]);
}

async function release(job: Job, { settings, run }: InitRun, loadings: Loading[]): Promise<void> {
  const abort = ({ zone, loadingId }: Loading, i: number): Promise<void> =>
    briefly(job, settings, GROUPS.source(zone), async (links) => links.zones[i]?.call('abort', { loadingId }));
  await Promise.all([...loadings.map(abort), new FinishedPartitions(job.db, run).forget()]);
}

async function briefly(
  job: Job,
  settings: InitSettings,
  group: string,
  call: (links: Links) => Promise<unknown>,
): Promise<void> {
  const served = await new Bus(job.connections).isServed(group);
  const timeoutMs = served ? CLEAN_UP_MS : SECOND_MS;
  const [outcome] = await Promise.allSettled([
    call(new Links(job, { ...settings, route: { ...settings.route, timeoutMs } })),
  ]);
  if (outcome.status === 'rejected')
    job.log.warn({ group, cause: String(outcome.reason) }, 'The end of an Init was not confirmed');
}
