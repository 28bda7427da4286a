import type { Collection, Db } from 'mongodb';
import { buildDocument, equalityKey, idOf } from '../../../domain/bson';
import { TidemarkError } from '../../../domain/errors';
import type { Rejection } from '../../../domain/replica/findings';
import { idOfKey, keyOfDocument } from '../../../domain/replica/key';
import { DUPLICATE_KEY, isPassingCode } from '../../../platform/mongo/errors';
import {
  deleteRaw,
  insertRaw,
  type Refusal,
  replaceRaw,
  restoreEmptyTimestamps,
} from '../../../platform/mongo/raw-writes';
import { identityOf } from '../collection/documents';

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
    const documents = objects.map(({ data }) => data);
    const again = async (
      refusals: Refusal[],
      code: number,
      write: (documents: Buffer[]) => Promise<Refusal[]>,
    ): Promise<Refusal[]> => [
      ...refusals.filter((one) => one.code !== code),
      ...(await write(refusals.filter((one) => one.code === code).map(({ document }) => document))),
    ];
    const inserting = await insertRaw(db, name, documents);
    const replacing = await again(inserting, DUPLICATE_KEY, (some) => replaceRaw(db, name, some));
    const refusals = await again(replacing, DOLLAR_FIELD, (some) => replaceRaw(db, name, some, { literally: true }));
    const refused = new Set(refusals.map(({ document }) => document));
    await restoreEmptyTimestamps(db, name, refused.size > 0 ? documents.filter((one) => !refused.has(one)) : documents);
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
