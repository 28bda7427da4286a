import {
  BSON,
  type ClientSession,
  type Collection,
  type Db,
  type Document,
  type Filter,
  MongoServerError,
} from 'mongodb';
import { equalityKey, type RawValue } from '../../domain/bson';
import { requireFormat, TidemarkError } from '../../domain/errors';
import { OWN_COLLECTIONS, type ParentCollection } from '../../domain/model';
import { allOf, isOneOf } from '../../platform/mongo/filters';
import { expireOwnDocuments } from '../../platform/mongo/indexes';
import { findIdKeys } from '../../platform/mongo/raw';
import { filterFromJson } from '../../platform/mongo/user-filter';
import { fencePurges } from './lanes';
import { pinIfExpiring } from './ttl/stamps';

export interface Hold {
  _id: string;
  format: number;
  /** A hold binds every deployment that purges this collection. */
  collection: string;
  /** The id as it was given, or null for a hold by filter. */
  unit: string | null;
  /** Extended JSON, matched against the parent whenever a purge reaches a unit. */
  filter: string | null;
  /** The equality keys of all the ids that `unit` may mean, or `ANY_UNIT` for a filter. */
  keys: string[];
  reason: string;
  author: string;
  createdAt: Date;
  /** Set for the protection that a restore gives. */
  until: Date | null;
  released: { at: Date; by: string } | null;
}

export type HoldTarget = { unit: string; ids: RawValue[] } | { filter: string };
export type HoldTerms = Pick<Hold, 'reason' | 'author' | 'createdAt' | 'until'>;

const FORMAT = 1;
const ANY_UNIT = '*';
const FILTER_FAULTS = /^(BadValue|ConversionFailure|TypeMismatch|NoQueryExecutionPlans|Location\d+)$/;

/** Released holds stay on record. Expired protections are removed. */
export class Holds {
  private readonly holds: Collection<Hold>;

  constructor(
    private readonly db: Db,
    private readonly parent: ParentCollection,
  ) {
    this.holds = db.collection(OWN_COLLECTIONS.holds);
  }

  async prepare(): Promise<void> {
    await this.holds.createIndex({ keys: 1 });
    await expireOwnDocuments(this.db, OWN_COLLECTIONS.holds, 'until', 0);
  }

  /** Once this returns, no purge can delete the units, not even one that is in the middle of a batch. */
  async place(targets: HoldTarget[], terms: HoldTerms): Promise<Hold[]> {
    const holds = targets.map((target) => ({
      _id: `hold-${new BSON.ObjectId().toHexString()}`,
      format: FORMAT,
      collection: this.parent.collection,
      ...('filter' in target
        ? { unit: null, filter: target.filter, keys: [ANY_UNIT] }
        : { unit: target.unit, filter: null, keys: target.ids.map(equalityKey) }),
      ...terms,
      released: null,
    }));
    if (holds.length === 0) return [];
    await this.holds.insertMany(holds);
    await fencePurges(this.db, this.parent.collection);
    await pinIfExpiring(this.db, this.parent, this.selecting(targets));
    return holds;
  }

  /** A query for the parents that the targets cover. */
  selecting(targets: HoldTarget[]): Document {
    const ids = targets.flatMap((target) => ('ids' in target ? target.ids : []));
    const filters = targets.flatMap((target) => ('filter' in target ? [filterFromJson(target.filter)] : []));
    return { $or: [isOneOf(this.parent.id, ids), ...filters] };
  }

  async release(holds: Hold[], released: NonNullable<Hold['released']>): Promise<void> {
    await this.holds.updateMany({ _id: { $in: holds.map(({ _id }) => _id) }, released: null }, { $set: { released } });
  }

  inForce(nowMs: number): Filter<Hold> {
    return { released: null, until: { $not: { $lte: new Date(nowMs) } } };
  }

  async find(filter: Filter<Hold>, options: { session?: ClientSession; limit?: number } = {}): Promise<Hold[]> {
    const holds = await this.holds.find({ ...filter, collection: this.parent.collection }, options).toArray();
    for (const { format } of holds) requireFormat('A hold', format, FORMAT);
    return holds;
  }

  count(filter: Filter<Hold>): Promise<number> {
    return this.holds.countDocuments({ ...filter, collection: this.parent.collection });
  }

  /** A set that has the equality key of each of these units that is held. */
  async heldAmong(ids: RawValue[], nowMs: number, session?: ClientSession): Promise<Set<string>> {
    const keys = { $in: [ANY_UNIT, ...ids.map(equalityKey)] };
    const holds = await this.find({ keys, ...this.inForce(nowMs) }, { session });
    const byFilter = holds.filter(({ filter }) => filter !== null);
    const matching = byFilter.length > 0 ? await this.matching(ids, byFilter, session) : [];
    return new Set([...holds.flatMap((hold) => hold.keys), ...matching]);
  }

  private async matching(ids: RawValue[], holds: Hold[], session?: ClientSession): Promise<Set<string>> {
    const { collection, id } = this.parent;
    const $or = holds.map(({ filter }) => filterFromJson(filter ?? ''));
    try {
      return await findIdKeys(this.db.collection(collection), id, allOf(isOneOf(id, ids), { $or }), { session });
    } catch (error) {
      if (!(error instanceof MongoServerError && FILTER_FAULTS.test(error.codeName ?? ''))) throw error;
      throw new TidemarkError(
        'BAD_INPUT',
        `The filter of ${holds.map(({ _id }) => _id).join(' or ')} fails on the data (${error.codeName}), so nothing can be deleted. Add a corrected hold, then release that one.`,
      );
    }
  }
}
