import { BSON, type ClientSession, type Db, type Document, MongoServerError } from 'mongodb';
import { BsonType, buildDocument, entries, idOf, type RawValue, rawValue } from '../../domain/bson';
import { codeOf, TidemarkError } from '../../domain/errors';
import { nextZero, valueEnd } from '../../domain/bson/layout';
import { DUPLICATE_KEY } from './errors';
import { type Command, write, writeWithin, type Written } from './write-commands';

const MAX_DOCUMENT_BYTES = 16 * 1024 * 1024;

export interface Refusal {
  document: Buffer;
  code: number;
}

/** Inserts undecoded documents, durably and in any order, and returns those that the server refused. */
export async function insertRaw(db: Db, collection: string, documents: Buffer[]): Promise<Refusal[]> {
  return refusalsOf(await write(db, 'insert', collection, documents), documents);
}

/**
 * Like `insertRaw`, but each document takes the place of any that has its `_id`. A replacement may have a field that
 * begins with $ only if it is given `literally`, which is slower.
 */
export async function replaceRaw(
  db: Db,
  collection: string,
  documents: Buffer[],
  { literally = false } = {},
): Promise<Refusal[]> {
  const within = (name: string, value: RawValue): RawValue => embedded(buildDocument([[name, value]]));
  const pipeline = (document: RawValue): RawValue => ({
    ...within('0', within('$replaceWith', within('$literal', document))),
    type: BsonType.array,
  });
  const statements = documents.map((document) =>
    buildDocument([
      ['q', sameId(document)],
      ['u', literally ? pipeline(embedded(document)) : embedded(document)],
      ['upsert', rawValue(true)],
    ]),
  );
  return refusalsOf(await write(db, 'update', collection, statements), documents);
}

/** MongoDB stores a top-level Timestamp(0, 0) as the present time, unless it comes by `$set`. Call this after a write. */
export async function restoreEmptyTimestamps(db: Db, collection: string, documents: Buffer[]): Promise<void> {
  const statements = documents.filter(hasTimestamp).flatMap((document) => {
    const empty = entries(document).filter(
      ([name, { type, bytes }]) =>
        type === BsonType.timestamp && bytes.readBigInt64LE() === 0n && !/^(_id$|\$|$)|\./.test(name),
    );
    const update = embedded(buildDocument([['$set', embedded(buildDocument(empty))]]));
    return empty.length === 0
      ? []
      : buildDocument([
          ['q', sameId(document)],
          ['u', update],
        ]);
  });
  const [refusal] = (await write(db, 'update', collection, statements)).errors;
  if (refusal) throw new MongoServerError({ code: refusal.code, message: `An update failed with ${refusal.code}` });
}

function hasTimestamp(document: Buffer): boolean {
  const last = document.length - 1;
  let at = 4;
  while (at >= 0 && at < last && document[at] !== BsonType.timestamp) {
    at = valueEnd(document, document[at]!, nextZero(document, at + 1, last) + 1, last);
  }
  return document[at] === BsonType.timestamp;
}

/** Deletes whatever has the `_id` of one of these documents, even an `_id` that the driver cannot send. */
export async function deleteRaw(db: Db, collection: string, documents: Buffer[]): Promise<void> {
  const statements = documents.map((document) =>
    buildDocument([
      ['q', sameId(document)],
      ['limit', rawValue(1)],
    ]),
  );
  const [refusal] = (await write(db, 'delete', collection, statements)).errors;
  if (refusal) throw new MongoServerError({ code: refusal.code, message: `A delete failed with ${refusal.code}` });
}

/** Inserts undecoded documents as part of a transaction, which the first refusal ends. */
export async function insertRawWithin(
  session: ClientSession,
  db: Db,
  collection: string,
  documents: Buffer[],
): Promise<void> {
  await writeWithin(session, db, 'insert', collection, documents);
}

/** The same for statements of the `update` command. Returns how many documents they matched or inserted. */
export function updateRawWithin(
  session: ClientSession,
  db: Db,
  collection: string,
  updates: Buffer[],
): Promise<number> {
  return writeWithin(session, db, 'update', collection, updates);
}

/**
 * Runs statements durably and in any order, and returns how many documents they matched or inserted. A duplicate key
 * only lowers that count. It costs the server less than a retryable write, so the caller must do the retrying.
 */
export async function writeUnlessPresent(
  db: Db,
  command: Command,
  collection: string,
  statements: Document[],
): Promise<number> {
  const { count, errors } = await write(db, command, collection, statements.map(encode));
  const refusal = errors.find(({ code }) => code !== DUPLICATE_KEY);
  if (refusal) throw new MongoServerError(refusal);
  return count;
}

function encode(statement: Document): Buffer {
  try {
    const bytes = BSON.serialize(statement) as Buffer;
    if (bytes.length <= MAX_DOCUMENT_BYTES) return bytes;
  } catch (error) {
    if (codeOf(error) !== 'ERR_OUT_OF_RANGE') throw error;
  }
  throw new TidemarkError('BAD_INPUT', "The document would be larger than MongoDB's limit of 16 MiB.");
}

function refusalsOf({ errors }: Written, documents: Buffer[]): Refusal[] {
  return errors.map(({ index, code }) => ({ document: documents[index] as Buffer, code }));
}

function embedded(bytes: Buffer): RawValue {
  return { type: BsonType.document, bytes };
}

function sameId(document: Buffer): RawValue {
  const equal = buildDocument([['$eq', idOf(document)]]);
  return embedded(buildDocument([['_id', embedded(equal)]]));
}
