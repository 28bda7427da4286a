import { mapConcurrently } from '../../../domain/concurrency';
import type { InitSettings, Pins } from '../../../domain/replica/settings';
import { SECOND_MS } from '../../../domain/time';
import { counted } from '../../../domain/words';
import type { Job } from '../../job';
import { Bus, GROUPS } from '../transport/bus';
import { FinishedPartitions } from './finished';
import { Links } from './links';

export interface InitRun {
  settings: InitSettings;
  type: string;
  /** Tells this Init from every other. */
  run: string;
  pins?: Pins;
}

export interface Loading {
  zone: string;
  loadingId: string;
}

/** Cleaning up must not hold up a cancellation. The requests stay on their topics for whoever comes next. */
const CLEAN_UP_MS = 5 * SECOND_MS;

export interface Begun {
  loadings: Loading[];
  estimate: number;
  /** About how many documents the replica has. */
  existing: number;
  pins?: Pins;
}

export function beginInit(job: Job, input: InitRun): Promise<Begun> {
  const { settings, type, run } = input;
  return Links.use(job, input, async (links) => {
    const { sources, replica } = await links.describe(type);
    await links.replica('prepare', { type, run, collation: sources[0]?.collation ?? null });
    const loadings: Loading[] = [];
    try {
      await mapConcurrently(links.zones, settings.route.zonesAtOnce, async (zone) => {
        const loadingId = await links.insist(`${type} in zone ${zone.zone}`, () => zone.call('initLoad', { type }));
        loadings.push({ zone: zone.zone, loadingId });
      });
    } catch (error) {
      // The workflow never hears of these loadings.
      await release({ ...job, signal: new AbortController().signal }, input, loadings);
      throw error;
    }
    const { zones, pins } = links.route;
    loadings.sort((a, b) => zones.indexOf(a.zone) - zones.indexOf(b.zone));
    const estimate = sources.reduce((total, source) => total + (source?.count ?? 0), 0);
    return { loadings, estimate, existing: replica.count, pins };
  });
}

/** Indexes come last, since building one is quicker than keeping it up. Returns a line for each thing that is amiss. */
export function finishInit(job: Job, input: InitRun & { loadings: Loading[]; loaded: number }): Promise<string[]> {
  const { settings, type, run, loadings, loaded } = input;
  return Links.use(job, input, async (links) => {
    const { sources, replica } = await links.describe(type);
    const indexes = settings.copyIndexes ? [...new Set(sources.flatMap((source) => source?.indexes ?? []))] : [];
    const [problems] = await Promise.all([
      links.replica('finish', { type, run, indexes }),
      release(job, input, loadings),
    ]);
    if (loadings.length === 1 || replica.count >= loaded) return problems;
    const doubled = `The replica has only ${counted(replica.count, 'document')}, so zones may share keys, and the last zone's document stands. A full verification lists such keys.`;
    return [doubled, ...problems];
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
  const abort = ({ zone, loadingId }: Loading): Promise<void> =>
    briefly(job, settings, GROUPS.source(zone), async (links) =>
      links.zones.find((one) => one.zone === zone)?.call('abort', { loadingId }),
    );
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
