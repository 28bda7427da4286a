import { type AnyBulkWriteOperation, BSON, type ClientSession, type Collection, type Db, type Filter } from 'mongodb';
import { requireFormat } from '../../domain/errors';
import { MARC_KIND } from '../../domain/import/inventory/kinds';
import { compact, type CompactRecord, expand } from '../../domain/import/marc/compact';
import type { MarcRecord } from '../../domain/import/records';
import type { Entity, EntityKind } from '../../domain/import/processor';
import type { Change } from '../../domain/import/run/changes';
import type { Shelf } from '../../domain/import/run/loader';
import { groupBy } from '../../domain/lists';
import { OWN_COLLECTIONS } from '../../domain/model';
import { insertRawWithin } from '../../platform/mongo/raw-insert';

const ENTITY_FORMAT = 1;

interface Stored {
  _id: string;
  _keys: string[];
  _format: number;
  /** The fields that are JSON text. */
  _text?: string[];
  [field: string]: unknown;
}

export interface WritableShelf extends Shelf {
  /** Creates what `write` needs, which cannot be done in its transaction. */
  prepare(changes: Change[]): Promise<void>;
  /** False if another job has changed one of the entities since it was read. */
  write(changes: Change[], session: ClientSession): Promise<boolean>;
}

/** The collections `import.<space>.<kind>`, where the space is a tenant or a dry run. */
export class MongoShelf implements WritableShelf {
  private readonly prepared = new Set<string>();

  constructor(
    protected readonly db: Db,
    protected readonly space: string,
  ) {}

  async byIds(kind: EntityKind, ids: string[]): Promise<Entity[]> {
    const found = await this.collection(kind.name)
      .find({ _id: { $in: ids } }, { batchSize: ids.length + 1 })
      .toArray();
    return found.map((stored) => unpack(kind, stored));
  }

  async byKeys(kind: EntityKind, keys: string[], limit: number): Promise<Array<{ entity: Entity; keys: string[] }>> {
    const found = await this.collection(kind.name)
      .find({ _keys: { $in: keys } }, { limit, batchSize: limit })
      .toArray();
    return found.map((stored) => ({ entity: unpack(kind, stored), keys: stored._keys }));
  }

  /** In the order of creation. */
  async *all(kind: EntityKind): AsyncGenerator<Entity> {
    for await (const stored of this.collection(kind.name).find({}, { batchSize: 500 })) yield unpack(kind, stored);
  }

  /** The names of the kinds that have been stored. */
  async kinds(): Promise<string[]> {
    const prefix = `import.${this.space}.`;
    const collections = await this.db.listCollections({}, { nameOnly: true }).toArray();
    return collections.flatMap(({ name }) => (name.startsWith(prefix) ? [name.slice(prefix.length)] : []));
  }

  async reserve(sequence: string, count: number): Promise<number> {
    const after = await this.sequences.findOneAndUpdate(
      { _id: `${this.space}/${sequence}` },
      { $inc: { last: count } },
      { upsert: true, returnDocument: 'after' },
    );
    return (after?.last ?? count) - count + 1;
  }

  async lastNumber(sequence: string): Promise<number> {
    return (await this.sequences.findOne({ _id: `${this.space}/${sequence}` }))?.last ?? 0;
  }

  async prepare(changes: Change[]): Promise<void> {
    const kinds = [...new Set(changes.map(({ kind }) => kind))].filter((kind) => !this.prepared.has(kind));
    await Promise.all(kinds.map((kind) => this.collection(kind).createIndex({ _keys: 1 })));
    for (const kind of kinds) this.prepared.add(kind);
  }

  async write(changes: Change[], session: ClientSession): Promise<boolean> {
    for (const [kind, ofKind] of groupBy(changes, (change) => change.kind)) {
      // The driver's own insert would walk each document twice, once only to learn its size.
      const created = ofKind
        .filter(({ replaces }) => replaces === null)
        .map((change) => BSON.serialize(pack(change)) as Buffer);
      await insertRawWithin(session, this.db, this.collection(kind).collectionName, created);
      const writes = ofKind.filter(({ replaces }) => replaces !== null).map((change) => this.replacementOf(change));
      if (writes.length === 0) continue;
      const done = await this.collection(kind).bulkWrite(writes, { session, ordered: false, ignoreUndefined: true });
      if (done.matchedCount + done.upsertedCount < writes.length) return false;
    }
    return true;
  }

  protected replacementOf(change: Change): AnyBulkWriteOperation<Stored> {
    const filter: Filter<Stored> = { _id: change.entity.id, _version: change.replaces || { $in: [0, null] } };
    return { replaceOne: { filter, replacement: pack(change) } };
  }

  protected get sequences(): Collection<{ _id: string; last: number }> {
    return this.db.collection(OWN_COLLECTIONS.importSequences);
  }

  protected collection(kind: string): Collection<Stored> {
    return this.db.collection(`import.${this.space}.${kind}`);
  }
}

export function pack({ kind, entity, keys, textFields }: Change): Stored {
  const { id, ...fields } = entity;
  if (kind === MARC_KIND.name) fields.record = compact(fields.record as MarcRecord);
  for (const name of textFields) fields[name] = JSON.stringify(fields[name]);
  return {
    ...fields,
    _id: id,
    _keys: keys,
    _format: ENTITY_FORMAT,
    _text: textFields.length > 0 ? textFields : undefined,
  };
}

function unpack({ name: kind }: EntityKind, stored: Stored): Entity {
  requireFormat(`One of the ${kind}`, stored._format, ENTITY_FORMAT);
  const entity: Entity = { id: stored._id };
  for (const [name, value] of Object.entries(stored)) {
    if (name === '_id' || name === '_keys' || name === '_format' || name === '_text') continue;
    entity[name] = stored._text?.includes(name) && typeof value === 'string' ? JSON.parse(value) : value;
  }
  if (kind === MARC_KIND.name) entity.record = expand(entity.record as CompactRecord);
  return entity;
}
