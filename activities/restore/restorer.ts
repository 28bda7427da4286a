import type { Db } from 'mongodb';
import { equalityKey, rawValue, withField } from '../../domain/bson';
import { groupBy } from '../../domain/lists';
import type { DataModel, ParentCollection } from '../../domain/model';
import { EXPIRES_AT, TTL } from '../../domain/purge/index';
import type { StoredUnit } from '../../domain/unit';
import { idText } from '../../domain/unit-id';
import { DUPLICATE_KEY } from '../../platform/mongo/errors';
import { isOneOf } from '../../platform/mongo/filters';
import { findIdKeys } from '../../platform/mongo/raw';
import { insertRaw } from '../../platform/mongo/raw-writes';
import { Holds, pinnerIfExpiring } from '../purge/index';
import { presenceOf } from './presence';

export interface Archived {
  unit: StoredUnit;
  archivedAt: Date;
}

export interface Outcome {
  id: string;
  inserted: number;
  /** Documents that the database has in another state, which is left as it is. */
  keptNewer: number;
  problem?: string;
}

export interface Protection {
  author: string;
  createdAt: Date;
  until: Date;
}

interface Placement {
  outcome: Outcome;
  collection: string;
  document: Buffer;
}

const ELSEWHERE = 'Restore into another database with --into.';

/** Puts archived units into a database. It only ever inserts, so it can be repeated and overwrites nothing. */
export class Restorer {
  private readonly parent: ParentCollection;

  constructor(
    private readonly db: Db,
    private readonly model: DataModel,
    private readonly protection: Protection,
  ) {
    this.parent = model.parent;
  }

  async restore(archived: Archived[]): Promise<Outcome[]> {
    const { db, parent } = this;
    const pin = await pinnerIfExpiring(db, parent);
    const units = new Map<Outcome, Archived>(
      archived.map((one) => [{ id: idText(one.unit.id), inserted: 0, keptNewer: 0 }, one]),
    );
    const placements = [...units].flatMap(([outcome, one]) => this.placementsOf(outcome, one));
    const absent = await this.absentAmong(placements, pin ? [EXPIRES_AT, TTL] : []);
    const parents = absent.filter(({ collection }) => collection === parent.collection);
    const children = absent.filter(({ collection }) => collection !== parent.collection);

    const ids = archived.map(({ unit }) => unit.id);
    const taken = await findIdKeys(db.collection(parent.collection), parent.id, isOneOf(parent.id, ids));
    const idOf = (outcome: Outcome): StoredUnit['id'] => (units.get(outcome) as Archived).unit.id;
    for (const { outcome } of parents.filter((one) => taken.has(equalityKey(idOf(one.outcome))))) {
      outcome.problem = `Another unit has this id now. ${ELSEWHERE}`;
    }

    // Protection comes first, so that no purge meets the unit unprotected.
    const needy = [...new Set(absent.map(({ outcome }) => outcome))].filter(({ problem }) => !problem);
    const targets = needy.map((outcome) => ({ unit: outcome.id, ids: [idOf(outcome)] }));
    await new Holds(db, parent).place(targets, { reason: 'Restored from the vault', ...this.protection });
    await this.insert(parents, pin);
    await this.insert(children, pin);
    return [...units.keys()];
  }

  private placementsOf(outcome: Outcome, { unit, archivedAt }: Archived): Placement[] {
    // The bundle was made before the mark was set. With it, the parent is what the purge deleted.
    const marked = withField(unit.parent, this.parent.archivedAt, rawValue(archivedAt));
    const lists: Array<[string, Buffer[]]> = [[this.parent.collection, [marked]], ...unit.children];
    return lists.flatMap(([collection, documents]) => documents.map((document) => ({ outcome, collection, document })));
  }

  private async absentAmong(placements: Placement[], ignored: string[]): Promise<Placement[]> {
    const absent: Placement[][] = [];
    for (const [collection, group] of groupBy(placements, (one) => one.collection)) {
      const documents = group.map(({ document }) => document);
      const mark = collection === this.parent.collection ? [this.parent.archivedAt] : [];
      const link = this.model.children.find((child) => child.collection === collection)?.link ?? this.parent.id;
      const presence = await presenceOf(this.db, { collection, link }, documents, [...ignored, ...mark]);
      for (const { outcome, document } of group) {
        if (presence.get(document) === 'different') outcome.keptNewer++;
        if (presence.get(document) === 'foreign')
          outcome.problem = `Another unit's document in ${collection} has the same _id. ${ELSEWHERE}`;
      }
      absent.push(group.filter(({ document }) => presence.get(document) === 'absent'));
    }
    return absent.flat();
  }

  private async insert(placements: Placement[], pin: ((raw: Buffer) => Buffer) | null): Promise<void> {
    const allowed = placements.filter(({ outcome }) => !outcome.problem);
    for (const [collection, group] of groupBy(allowed, (one) => one.collection)) {
      const outcomes = new Map(group.map(({ document, outcome }) => [pin ? pin(document) : document, outcome]));
      const refusals = await insertRaw(this.db, collection, [...outcomes.keys()]);
      for (const { document, code } of refusals) {
        const outcome = outcomes.get(document) as Outcome;
        outcomes.delete(document);
        if (code === DUPLICATE_KEY && collection !== this.parent.collection) outcome.keptNewer++;
        else
          outcome.problem = `${collection} refused a document (MongoDB error ${code}). Check its validator and unique indexes, or use --into.`;
      }
      for (const outcome of outcomes.values()) outcome.inserted++;
    }
  }
}
