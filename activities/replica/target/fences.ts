import type { Collection, Db } from 'mongodb';
import { requireFormat } from '../../../domain/errors';
import { OWN_COLLECTIONS } from '../../../domain/model';
import { sha256 } from '../../../domain/sha256';
import { DAY_MS } from '../../../domain/time';
import { ignoreDuplicates } from '../../../platform/mongo/errors';
import { expireOwnDocuments } from '../../../platform/mongo/indexes';
import { uuidOf } from '../collection/describe';
import { identityOf, isQueryable } from '../collection/documents';

const FORMAT = 1;
/** A partition is dropped once its timeout has passed, and that is an hour at most. */
const REPAIRS_KEPT_MS = DAY_MS;

interface Load {
  format: number;
  run: string;
  uuid: string | null;
}

const endOf = (run: string): string => `ended/${run}`;

/**
 * What keeps old partitions out of one collection of the replica. Only the open Init's are stored. A key is marked
 * before its repair reads the Source, and Init never leaves a marked key as its partition has it.
 */
export class Fences {
  private readonly loads: Collection<Load & { _id: string }>;
  private readonly repairs: Collection<{ _id: string; at: Date }>;
  private readonly prefix: string;

  constructor(
    private readonly db: Db,
    private readonly type: string,
  ) {
    this.loads = db.collection(OWN_COLLECTIONS.replicaLoads);
    this.repairs = db.collection(OWN_COLLECTIONS.replicaRepairs);
    this.prefix = sha256(type).slice(0, 16);
  }

  /** A process that was stalled may come with the request of an Init that has ended, which must not begin again. */
  async open(run: string): Promise<void> {
    const uuid = await uuidOf(this.db.collection(this.type));
    for (let written = false; !written;) {
      const present = await this.loads.findOne({ _id: this.type });
      if (await this.hasEnded(run)) return;
      written = await this.replace(present?.run, { format: FORMAT, run, uuid });
    }
    if (await this.hasEnded(run)) await this.loads.deleteOne({ _id: this.type, run });
  }

  async isOpen(run: string): Promise<boolean> {
    const load = await this.loads.findOne({ _id: this.type });
    if (load) requireFormat(`The Init of ${this.type}`, load.format, FORMAT);
    return load?.run === run;
  }

  /** Returns whether the collection was dropped meanwhile. A later partition would have made it anew, unnoticed. */
  async close(run: string): Promise<boolean> {
    await this.note([endOf(run)]);
    const load = await this.loads.findOneAndDelete({ _id: this.type, run });
    return load !== null && load.uuid !== (await uuidOf(this.db.collection(this.type)));
  }

  async mark(keys: string[]): Promise<void> {
    if (keys.length > 0) await this.note(keys.map((key) => this.idOf(key)));
  }

  async markedAmong(objects: Array<{ key: string }>): Promise<Set<string>> {
    if (!(await this.repairs.findOne({ _id: { $gt: `${this.prefix}/`, $lt: `${this.prefix}0` } }))) return new Set();
    const keys = new Map(objects.filter(({ key }) => isQueryable(key)).map(({ key }) => [this.idOf(key), key]));
    const marks = await this.repairs.find({ _id: { $in: [...keys.keys()] } }).toArray();
    return new Set(marks.map(({ _id }) => keys.get(_id) as string));
  }

  private async hasEnded(run: string): Promise<boolean> {
    return (await this.repairs.findOne({ _id: endOf(run) })) !== null;
  }

  /** False if another Init has opened since `seen` was read. */
  private async replace(seen: string | undefined, load: Load): Promise<boolean> {
    const filter = { _id: this.type, run: seen ?? load.run };
    try {
      await this.loads.bulkWrite([{ replaceOne: { filter, replacement: load, upsert: true } }]);
      return true;
    } catch (error) {
      ignoreDuplicates(error);
      return false;
    }
  }

  private async note(ids: string[]): Promise<void> {
    await expireOwnDocuments(this.db, this.repairs.collectionName, 'at', REPAIRS_KEPT_MS);
    const marks = ids.map((_id) => ({
      updateOne: { filter: { _id }, update: { $currentDate: { at: true as const } }, upsert: true },
    }));
    await this.repairs.bulkWrite(marks, { ordered: false });
  }

  private idOf(key: string): string {
    return `${this.prefix}/${sha256(identityOf(key)).slice(0, 24)}`;
  }
}
