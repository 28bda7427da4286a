import type { Collection, Db } from 'mongodb';
import { buildDocument, equalityKey } from '../../../domain/bson';
import { TidemarkError } from '../../../domain/errors';
import type { Rejection } from '../../../domain/replica/findings';
import { idOfKey, keyOfDocument } from '../../../domain/replica/key';
import { DUPLICATE_KEY, isPassingCode } from '../../../platform/mongo/errors';
import { deleteRaw, insertRaw, type Refusal, replaceRaw } from '../../../platform/mongo/raw-insert';
import { identityOf, idOf } from '../collection/documents';

export interface Keyed {
  key: string;
  data: Buffer;
}

const DOLLAR_FIELD = 52;
const CAUSES: Record<number, string> = {
  [DUPLICATE_KEY]: 'a unique index of the replica holds its value for another document',
  121: "the replica's validator refuses it",
};

/** Why an object of some other Source cannot be a document of the replica, if it cannot. */
export function flawOf({ key, data }: { key: string; data: Buffer | null }): string | undefined {
  try {
    if (data && (keyOfDocument(data) === key || equalityKey(idOf(data)) === identityOf(key))) return undefined;
  } catch {
    // Said below.
  }
  return 'its data is not a BSON document whose _id is its key';
}

/** Writes to one collection of the replica, byte for byte. */
export class Store {
  private readonly db: Db;
  private readonly name: string;

  constructor(collection: Collection) {
    [this.db, this.name] = [collection.db, collection.collectionName];
  }

  /** Inserts or replaces, and returns what the server refused. */
  async put(objects: Keyed[]): Promise<Rejection[]> {
    const { db, name } = this;
    const documentsOf = (refusals: Refusal[], code: number): Buffer[] =>
      refusals.filter((one) => one.code === code).map(({ document }) => document);
    const inserting = await insertRaw(
      db,
      name,
      objects.map(({ data }) => data),
    );
    const replacing = await replaceRaw(db, name, documentsOf(inserting, DUPLICATE_KEY));
    // A replacement may have no field that begins with $, but an inserted document may.
    const awkward = documentsOf(replacing, DOLLAR_FIELD);
    await deleteRaw(db, name, awkward);
    const refusals = [
      ...inserting.filter(({ code }) => code !== DUPLICATE_KEY),
      ...replacing.filter(({ code }) => code !== DOLLAR_FIELD),
      ...(await insertRaw(db, name, awkward)),
    ];
    if (refusals.length === 0) return [];
    if (refusals.some(({ code }) => isPassingCode(code)))
      throw new TidemarkError('SERVER_UNAVAILABLE', "The replica's MongoDB broke off a write.");
    const keys = new Map(objects.map(({ data, key }) => [data, key]));
    return refusals.map(({ document, code }) => ({
      key: keys.get(document) as string,
      cause: CAUSES[code] ?? `MongoDB refuses it with error ${code}`,
    }));
  }

  remove(keys: string[]): Promise<void> {
    return deleteRaw(
      this.db,
      this.name,
      keys.map((key) => buildDocument([['_id', idOfKey(key)]])),
    );
  }
}
