import type { ClientSession } from 'mongodb';
import { equalityKey, isUsableId, type RawValue } from '../../domain/bson';
import { splitInto } from '../../domain/lists';
import { retainedSinceMs } from '../../domain/purge/eligibility';
import type { KeptReason } from '../../domain/purge/kept';
import { lowerBoundMs } from '../../domain/purge/retention';
import { digestOf, isContainedIn } from '../../domain/unit';
import { type FoundUnit, readUnits } from '../../platform/mongo/units';
import type { Job } from '../job';
import { type Entry, unitIn, Vault } from '../vault/index';
import { Holds } from './holds';
import { readParents } from './parents';
import type { Purge } from './queries';

/** No reason to keep a unit means that it may go. */
export interface Verdict {
  id: RawValue;
  keep?: KeptReason;
}

/** The last word on each candidate, for a purge and for a dry run alike. It only reads. */
export class Screening {
  private constructor(
    private readonly job: Job,
    private readonly purge: Purge,
    private readonly vault: Vault | null,
  ) {}

  static async open(job: Job, purge: Purge): Promise<Screening> {
    const { verify } = purge.settings.rules;
    return new Screening(job, purge, verify && (await Vault.open(job, verify.vault)));
  }

  /** A candidate that has gone, or is no longer outside the retention period, gets no verdict. */
  async judge(candidates: RawValue[], session?: ClientSession): Promise<Verdict[]> {
    const { model, rules } = this.purge.settings;
    const ids = candidates.filter(isUsableId);
    const verdicts: Verdict[] = candidates
      .filter((id): boolean => !isUsableId(id))
      .map((id) => ({ id, keep: 'invalidId' }));
    const parents = await readParents(this.job, model.parent, ids, session);
    const held = await new Holds(this.job.db, model.parent).heldAmong(ids, this.job.now(), session);
    const boundMs = lowerBoundMs(this.purge.day, rules.retention);
    const free: RawValue[] = [];
    for (const id of ids) {
      const key = equalityKey(id);
      const [parent, twin] = parents.get(key) ?? [];
      if (twin) verdicts.push({ id, keep: 'duplicateId' });
      else if (!parent || (retainedSinceMs(parent, model.parent, rules) ?? Infinity) >= boundMs) continue;
      else if (held.has(key)) verdicts.push({ id, keep: 'held' });
      else free.push(id);
    }
    return verdicts.concat(await this.checkVault(free, session));
  }

  private async checkVault(ids: RawValue[], session?: ClientSession): Promise<Verdict[]> {
    const { vault } = this;
    const bundled = this.purge.settings.rules.verify?.bundled;
    if (!vault || !bundled || ids.length === 0) return ids.map((id) => ({ id }));
    const [units, entries] = await Promise.all([
      readUnits(this.job.db, bundled, ids, session),
      vault.catalog.newest(bundled.parent.collection, ids.map(equalityKey)),
    ]);
    if (!units) {
      // No bundle can hold a unit that is too large to read.
      const [first = [], second] = splitInto(ids, 2);
      if (!second) return first.map((id) => ({ id, keep: 'changed' }));
      return [...(await this.checkVault(first, session)), ...(await this.checkVault(second, session))];
    }
    const verdicts: Verdict[] = [];
    const differing = new Map<Entry, FoundUnit>();
    for (const unit of units) {
      const entry = entries.get(unit.key);
      if (!entry) verdicts.push({ id: unit.id, keep: 'notInVault' });
      else if (!(await vault.isIntact(entry.segment))) verdicts.push({ id: unit.id, keep: 'segmentDamaged' });
      else if (entry.digest === digestOf(unit, bundled.parent.archivedAt)) verdicts.push({ id: unit.id });
      else differing.set(entry, unit);
    }
    return verdicts.concat(await this.compareDocuments(vault, differing));
  }

  /**
   * A unit that has only lost documents, say to a purge that was cut short, may go: the vault has all that is left.
   * Archiving it again would put a partial bundle in front of the whole one.
   */
  private async compareDocuments(vault: Vault, differing: Map<Entry, FoundUnit>): Promise<Verdict[]> {
    const verdicts: Verdict[] = [];
    for await (const bundles of vault.read([...differing.keys()])) {
      for (const { entry, json } of bundles) {
        const [unit, archived] = [differing.get(entry) as FoundUnit, unitIn(json)];
        if (!archived) verdicts.push({ id: unit.id, keep: 'segmentDamaged' });
        else if (isContainedIn(unit, archived, this.purge.settings.model.parent.archivedAt))
          verdicts.push({ id: unit.id });
        else verdicts.push({ id: unit.id, keep: 'changed' });
      }
    }
    return verdicts;
  }
}
