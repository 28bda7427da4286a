import { mapConcurrently } from '../../../domain/concurrency';
import type { TransportObject } from '../../../domain/replica/avro';
import type { LoadResult } from '../../../domain/replica/protocol';
import type { Route } from '../../../domain/replica/settings';
import { mergeZones, type Unanswered, type ZoneAnswer } from '../../../domain/replica/zones';
import { isSetback, isTimeout, type Role } from '../transport/bus';
import { type SourceZone, withAttempts } from './sources';

export interface Fetched {
  objects: TransportObject[];
  unanswered: Array<{ key: string; code: Unanswered }>;
}

type Asking = Pick<Role, 'log' | 'signal'> & { route: Route; type: string };

/** For a Source that cannot estimate, or is still at it. */
const DEFAULT_BATCH_SIZE = 100;
const MAX_BATCH_SIZE = 10_000;

/** In TKD, silence is an answer of its own, and has cost a whole timeout already. */
export function unlessSilent<T>(asking: Asking, zone: SourceZone, request: () => Promise<T>): Promise<T | undefined> {
  const what = `${asking.type} in zone ${zone.zone}`;
  return withAttempts(
    asking,
    asking.route.attempts,
    what,
    request,
    (error) => isSetback(error) && !isTimeout(error),
  ).catch((error: unknown) => {
    if (isTimeout(error)) return undefined;
    throw error;
  });
}

/** Asks every zone for the keys, a batch at a time. Each key comes out once, as an object or as unanswered. */
export async function* fetchObjects(
  asking: Asking,
  zones: SourceZone[],
  keys: string[],
): AsyncGenerator<Fetched, void, void> {
  let queue = [...new Set(keys)];
  let size = queue.length > 1 ? await batchSize(asking, zones) : 1;
  for (let stuck = false; queue.length > 0;) {
    if (size === undefined) return yield { objects: [], unanswered: queue.map((key) => ({ key, code: 'RIM' })) };
    const batch = queue.slice(0, stuck ? 1 : size);
    const answers = await mapConcurrently(zones, asking.route.zonesAtOnce, (zone) => ask(asking, zone, batch));
    const fetched: Fetched = { objects: [], unanswered: [] };
    const deferred: string[] = [];
    for (const key of batch) {
      const merged = mergeZones(answers.map((answer) => answer.get(key)));
      if (merged === 'deferred' && batch.length > 1) deferred.push(key);
      else if (typeof merged === 'string')
        fetched.unanswered.push({ key, code: merged === 'deferred' ? 'KEY_FAILED' : merged });
      else fetched.objects.push(merged);
    }
    // Zones may each defer what the others sent.
    stuck = deferred.length === batch.length;
    queue = [...deferred, ...queue.slice(batch.length)];
    yield fetched;
    // A zone that has gone should not cost a timeout for every batch.
    if (queue.length > 0 && fetched.unanswered.some(({ code }) => code === 'RIM'))
      size = await batchSize(asking, zones);
  }
}

/** The least that any zone likes. Undefined if one is silent. */
async function batchSize(asking: Asking, zones: SourceZone[]): Promise<number | undefined> {
  const sizes = await mapConcurrently(zones, asking.route.zonesAtOnce, async (zone) => {
    const estimate = await unlessSilent(asking, zone, () => zone.call('getQualityBatchSize', { type: asking.type }));
    return (
      estimate && (estimate.estimateCode === 'PS_ADAPTIVE_READY' && estimate.size ? estimate.size : DEFAULT_BATCH_SIZE)
    );
  });
  return sizes.includes(undefined) ? undefined : Math.max(1, Math.min(MAX_BATCH_SIZE, ...(sizes as number[])));
}

async function ask(asking: Asking, zone: SourceZone, keys: string[]): Promise<Map<string, ZoneAnswer>> {
  const { type, route } = asking;
  const answers = new Map<string, ZoneAnswer>();
  const awaited = new Set(keys);
  const take = ({ code, dataContainers }: LoadResult): boolean => {
    for (const container of dataContainers.filter(({ key }) => awaited.delete(key))) {
      const failed = code === 'ERROR' || (container.data === null && container.operType !== 'DELETE');
      answers.set(container.key, code === 'DEFERRED' ? 'deferred' : failed ? 'failed' : container);
    }
    return awaited.size === 0;
  };
  await unlessSilent(asking, zone, async () => {
    if (route.api === 'v2') return zone.objects(type, [...awaited], take);
    // V1 has one result, which holds what was read; its code speaks of the rest.
    const { code, dataContainers } = await zone.call('loadQualityBatch', { keys, type });
    take({ code: 'OK', dataContainers });
    for (const key of code === 'OK' ? [] : awaited) answers.set(key, code === 'DEFERRED' ? 'deferred' : 'failed');
  });
  return answers;
}
