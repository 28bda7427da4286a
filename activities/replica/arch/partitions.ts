import { addTallies, type Tally } from '../../../domain/replica/findings';
import { type Job, SLICE_MS } from '../../job';
import { PartitionCount } from './count';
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
/** At the end of a slice, all three roles run dry. */
const LOADING_MS = 3 * SLICE_MS;

/** Loads one zone's partitions for a slice of time. */
export function loadPartitions(job: Job, slice: Slice): Promise<PartitionCursor> {
  return Links.use(job, slice, async (links) => {
    const zone = links.zones.find((one) => one.zone === slice.loading.zone) as SourceZone;
    const count = new PartitionCount(links, zone, slice, slice.cursor.total);
    const { next, tally } = await load(links, zone, slice, count).finally(() => count.stop());
    return { next, total: count.total, tally };
  });
}

async function load(
  links: Links,
  zone: SourceZone,
  slice: Slice,
  partitions: PartitionCount,
): Promise<Omit<PartitionCursor, 'total'>> {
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
  const fail = (error: unknown): void => void failures.push(error);
  const endMs = job.now() + LOADING_MS;
  while ((await partitions.has(next).catch(fail)) && failures.length === 0 && job.now() < endMs) {
    const index = next++;
    const known = earlier.get(index);
    if (known) {
      count(known);
      continue;
    }
    const work = loadPartition(links, zone, slice, index, (bytes) => (sizes = [...sizes.slice(-MAX_AT_ONCE), bytes]))
      .then((one) => finished.add(zone.zone, index, one).then(() => count(one)))
      .catch(fail)
      .then(() => void running.delete(work));
    running.add(work);
    while (running.size >= Math.max(1, Math.floor(width()))) await Promise.race(running);
  }
  await Promise.all(running);
  if (failures.length > 0) throw failures[0];
  return { next, tally };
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
