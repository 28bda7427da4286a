import { backoffMs } from '../../../domain/backoff';
import { TidemarkError } from '../../../domain/errors';
import { addTallies, type Tally } from '../../../domain/replica/findings';
import { SECOND_MS } from '../../../domain/time';
import { type Job, SLICE_MS } from '../../job';
import { rest } from '../../waiting';
import { FinishedPartitions } from './finished';
import type { InitRun, Loading } from './init';
import { Links } from './links';
import type { SourceZone } from './sources';

export interface PartitionCursor {
  /** Every partition before this one is stored. */
  next: number;
  /** Null while the Source is preparing. */
  total: number | null;
  /** Of all zones so far. */
  tally: Tally;
}

type Slice = InitRun & { loading: Loading; cursor: PartitionCursor; estimate: number };

const MAX_AT_ONCE = 16;
const POLLING = { minMs: 50, maxMs: SECOND_MS / 2, jitter: 0.2 };

/** Loads one zone's partitions for a slice of time. */
export function loadPartitions(job: Job, slice: Slice): Promise<PartitionCursor> {
  return Links.use(job, slice, async (links) => {
    const zone = links.zones.find((one) => one.zone === slice.loading.zone) as SourceZone;
    const total = slice.cursor.total ?? (await countPartitions(links, zone, slice));
    return total === null ? slice.cursor : load(links, zone, slice, total);
  });
}

async function countPartitions(
  links: Links,
  zone: SourceZone,
  { type, loading, settings }: Slice,
): Promise<number | null> {
  const { job } = links;
  const endMs = job.now() + Math.min(SLICE_MS, settings.pendingTimeoutMs);
  for (let polls = 1; job.now() < endMs; polls++) {
    const askedAtMs = Date.now();
    const { estimateCode, size } = await links.insist(`the partitions of ${type}`, () =>
      zone.call('getBatchCount', { loadingId: loading.loadingId }),
    );
    if (estimateCode === 'PS_ADAPTIVE_READY' && size !== null && size >= 0) return size;
    if (estimateCode !== 'PS_ADAPTIVE_PENDING') {
      throw new TidemarkError(
        'WORK_FAILED',
        `Zone ${zone.zone} answered ${estimateCode} with no count for ${type}. In Init, a Source must count its partitions.`,
      );
    }
    // MongoDB's Source does the waiting itself, and answers as soon as it is ready.
    await rest(job, Math.max(0, askedAtMs + backoffMs(POLLING, polls) - Date.now()));
  }
  return null;
}

async function load(links: Links, zone: SourceZone, slice: Slice, total: number): Promise<PartitionCursor> {
  const { job } = links;
  const finished = new FinishedPartitions(job.db, slice.run);
  let { next, tally } = slice.cursor;
  const earlier = await finished.from(zone.zone, next);
  const running = new Set<Promise<void>>();
  const failures: unknown[] = [];
  // A size is known only once it has come, so the recent ones stand for the next.
  let sizes: number[] = [];
  const width = (): number =>
    sizes.length === 0 ? 2 : Math.min(MAX_AT_ONCE, slice.settings.bytesInFlight / Math.max(...sizes));
  const count = (one: Tally): void => {
    tally = addTallies(tally, one);
    job.progress({ done: tally.loaded, total: slice.estimate });
  };
  for (const endMs = job.now() + SLICE_MS; next < total && failures.length === 0 && job.now() < endMs;) {
    const index = next++;
    const known = earlier.get(index);
    if (known) {
      count(known);
      continue;
    }
    const work = loadPartition(links, zone, slice, index, (bytes) => (sizes = [...sizes.slice(-MAX_AT_ONCE), bytes]))
      .then((one) => finished.add(zone.zone, index, one).then(() => count(one)))
      .catch((error: unknown) => void failures.push(error))
      .then(() => void running.delete(work));
    running.add(work);
    while (running.size >= Math.max(1, Math.floor(width()))) await Promise.race(running);
  }
  await Promise.all(running);
  if (failures.length > 0) throw failures[0];
  return { next, total, tally };
}

function loadPartition(
  links: Links,
  zone: SourceZone,
  { type, loading, run }: Slice,
  index: number,
  onSize: (bytes: number) => void,
): Promise<Tally> {
  return links.insist(`partition ${index} of ${type} in zone ${zone.zone}`, async () => {
    const partition = await zone.partition(type, loading.loadingId, index);
    onSize(partition.length);
    return links.replicaOnce('store', { type, run, route: links.route }, partition);
  });
}
