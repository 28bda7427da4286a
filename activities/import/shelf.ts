import type { ClientSession, Collection, Db, Filter } from 'mongodb';
import { BsonType, type Put, serializeAll, withField } from '../../domain/bson';
import { requireFormat } from '../../domain/errors';
import { compact, type CompactRecord, expand } from '../../domain/import/marc/compact';
import type { MarcRecord } from '../../domain/import/records';
import type { Entity, EntityKind } from '../../domain/import/processor';
import type { Change } from '../../domain/import/run/changes';
import type { Shelf } from '../../domain/import/run/loader';
import { groupBy } from '../../domain/lists';
import { OWN_COLLECTIONS } from '../../domain/model';
import { insertRawWithin, updateRawWithin } from '../../platform/mongo/raw-writes';

const ENTITY_FORMAT = 1;
const OWN_FIELDS = new Set(['_id', '_keys', '_format', '_text']);

interface Stored {
  _id: string;
  _keys: string[];
  _format: number;
  /** The fields that are JSON text. */
  _text?: string[];
  [field: string]: unknown;
}

/** A change as MongoDB takes it: a document to insert, or a statement of the `update` command. */
export interface Packed {
  kind: string;
  isNew: boolean;
  bytes: Buffer;
}

export interface WritableShelf extends Shelf {
  pack(changes: Change[]): Packed[];
  /** Creates what `write` needs, which cannot be done in its transaction. */
  prepare(changes: Packed[]): Promise<void>;
  /** False if another job has changed one of the entities since it was read. */
  write(changes: Packed[], session: ClientSession): Promise<boolean>;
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

  pack(changes: Change[]): Packed[] {
    return serializeAll(changes, putFields).map((document, i) => {
      const change = changes[i] as Change;
      const { kind, replaces } = change;
      if (replaces === null) return { kind, isNew: true, bytes: document };
      const [target] = serializeAll([this.targetOf(change)]) as [Buffer];
      return { kind, isNew: false, bytes: withField(target, 'u', { type: BsonType.document, bytes: document }) };
    });
  }

  async prepare(changes: Packed[]): Promise<void> {
    const kinds = [...new Set(changes.map(({ kind }) => kind))].filter((kind) => !this.prepared.has(kind));
    await Promise.all(kinds.map((kind) => this.collection(kind).createIndex({ _keys: 1 })));
    for (const kind of kinds) this.prepared.add(kind);
  }

  async write(changes: Packed[], session: ClientSession): Promise<boolean> {
    for (const [kind, ofKind] of groupBy(changes, (change) => change.kind)) {
      const { collectionName } = this.collection(kind);
      const bytesOf = (wanted: boolean): Buffer[] =>
        ofKind.filter(({ isNew }) => isNew === wanted).map(({ bytes }) => bytes);
      await insertRawWithin(session, this.db, collectionName, bytesOf(true));
      const updates = bytesOf(false);
      if ((await updateRawWithin(session, this.db, collectionName, updates)) < updates.length) return false;
    }
    return true;
  }

  /** What a change replaces, in the words of MongoDB's `update` command. */
  protected targetOf({ entity, replaces }: Change): { q: Filter<Stored>; upsert?: boolean } {
    return { q: { _id: entity.id, _version: replaces || { $in: [0, null] } } };
  }

  protected get sequences(): Collection<{ _id: string; last: number }> {
    return this.db.collection(OWN_COLLECTIONS.importSequences);
  }

  protected collection(kind: string): Collection<Stored> {
    return this.db.collection(`import.${this.space}.${kind}`);
  }
}

function putFields({ entity, keys, textFields = [], marcFields = [] }: Change, put: Put): void {
  put('_id', entity.id);
  for (const name in entity) {
    const value = entity[name];
    if (name === 'id' || OWN_FIELDS.has(name)) continue;
    if (value && marcFields.includes(name)) put(name, JSON.stringify(compact(value as MarcRecord)));
    else put(name, textFields.includes(name) ? JSON.stringify(value) : value);
  }
  put('_keys', keys);
  put('_format', ENTITY_FORMAT);
  if (textFields.length + marcFields.length > 0) put('_text', [...textFields, ...marcFields]);
}

function unpack({ name: kind, marcFields = [] }: EntityKind, stored: Stored): Entity {
  requireFormat(`One of the ${kind}`, stored._format, ENTITY_FORMAT);
  const entity: Entity = { id: stored._id };
  for (const name in stored) if (!OWN_FIELDS.has(name)) entity[name] = stored[name];
  for (const name of stored._text ?? []) {
    const text = entity[name];
    if (typeof text === 'string') entity[name] = JSON.parse(text);
    if (entity[name] && marcFields.includes(name)) entity[name] = expand(entity[name] as CompactRecord);
  }
  return entity;
}
