import { valueFromJson } from '../../domain/bson';
import { chunksOf } from '../../domain/lists';
import type { ParentCollection } from '../../domain/model';
import { idText } from '../../domain/unit-id';
import { unpackSegment } from '../../domain/vault/segment';
import type { Job } from '../job';
import type { Entry } from './catalog';
import { ArchiveQueue } from './requeue';
import { indexSegments } from './reindex';
import { type Damage, unitIn, type Vault } from './vault';

export interface Problem {
  segment: string;
  problem: Damage;
  /** Empty for a segment that was never indexed. */
  units: string[];
}

export interface Verdict {
  ok: boolean;
  location: string;
  segments: number;
  bundles: number;
  bytes: number;
  problems: Problem[];
  /** Units that a repair queued to be archived again. */
  queued: number;
}

export interface VerifyOptions {
  /** Also turn each bundle back into BSON, and check it against its digest. */
  deep: boolean;
  /** Queue the affected units that are still in this collection. */
  repairFrom?: ParentCollection;
}

/** Reads every segment, and names the units in those that are missing or damaged. */
export async function verifyVault(job: Job, vault: Vault, { deep, repairFrom }: VerifyOptions): Promise<Verdict> {
  const { damaged } = await indexSegments(job, vault, 'unknown');
  const totals = { segments: damaged.length, bundles: 0, bytes: 0, queued: 0 };
  const total = damaged.length + (await vault.catalog.countSegments());
  let done = damaged.length;
  const faults = new Map<string, Damage>();
  for await (const { name, bundles, bytes, retiredAt } of vault.catalog.allSegments()) {
    const damage = await inspect(vault, name, deep);
    job.progress({ done: ++done, total });
    job.signal.throwIfAborted();
    if (damage && retiredAt) continue;
    if (damage) faults.set(name, damage);
    // It may have been out of reach only, as on a disk that was not mounted.
    else if (retiredAt) await vault.catalog.retireSegment(name, null);
    totals.segments++;
    totals.bundles += bundles;
    totals.bytes += bytes;
  }

  const problems: Problem[] = damaged.map((segment) => ({ segment, problem: 'damaged', units: [] }));
  // Entries have no index by segment, which would slow every write for the sake of this rare read.
  for (const some of chunksOf([...faults], 100)) {
    const affected = await vault.catalog.inSegments(some.map(([name]) => name));
    for (const [segment, problem] of some) {
      const entries = affected.filter((entry) => entry.segment === segment);
      problems.push({ segment, problem, units: entries.map(({ id }) => idText(valueFromJson(id))) });
      if (repairFrom) totals.queued += await repair(job, vault, repairFrom, segment, entries);
    }
  }
  return { ok: problems.length === 0, location: vault.store.location, ...totals, problems };
}

async function inspect(vault: Vault, segment: string, deep: boolean): Promise<Damage | undefined> {
  const bytes = await vault.fetch(segment);
  if (typeof bytes === 'string') return bytes;
  return deep && !(await unpackSegment(bytes)).every(unitIn) ? 'damaged' : undefined;
}

/** A segment is retired only when MongoDB still has all its units. Otherwise it stays a problem until it is put back. */
async function repair(
  job: Job,
  { catalog }: Vault,
  parent: ParentCollection,
  segment: string,
  entries: Entry[],
): Promise<number> {
  const ours = entries.filter((one) => one.collection === parent.collection && one.database === job.db.databaseName);
  const ids = ours.map(({ id }) => valueFromJson(id));
  const queued = await new ArchiveQueue(job, parent).add(ids);
  if (queued.size === new Set(entries.map(({ unit }) => unit)).size && ours.length === entries.length)
    await catalog.retireSegment(segment, new Date(job.now()));
  return queued.size;
}
