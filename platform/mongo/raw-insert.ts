import { type ClientSession, type Db, MongoServerError } from 'mongodb';
// The driver has no public way to insert bytes as they are. This is why its version is pinned.
import { DocumentSequence } from 'mongodb/lib/cmap/commands';
import { chunksByWeight, chunksOf } from '../../domain/lists';

const MAX_COMMAND_BYTES = 8 * 1024 * 1024;
const MAX_COMMAND_DOCUMENTS = 2000;

export interface Refusal {
  document: Buffer;
  code: number;
}

interface Reply {
  writeErrors?: Array<{ index: number; code: number; errmsg: string }>;
}

/** Inserts undecoded documents, durably and in any order, and returns those that the server refused. */
export async function insertRaw(db: Db, collection: string, documents: Buffer[]): Promise<Refusal[]> {
  const refusals: Refusal[] = [];
  for (const run of runsOf(documents)) {
    const reply: Reply = await db.command({ ...commandFor(collection, run), writeConcern: { w: 'majority' } });
    refusals.push(...(reply.writeErrors ?? []).map(({ index, code }) => ({ document: run[index] as Buffer, code })));
  }
  return refusals;
}

/** Inserts undecoded documents as part of a transaction, which the first refusal ends. */
export async function insertRawWithin(
  session: ClientSession,
  db: Db,
  collection: string,
  documents: Buffer[],
): Promise<void> {
  for (const run of runsOf(documents)) {
    const reply: Reply = await db.command(commandFor(collection, run), { session });
    if (reply.writeErrors?.[0]) throw new MongoServerError(reply.writeErrors[0]);
  }
}

function runsOf(documents: Buffer[]): Buffer[][] {
  const runs = chunksByWeight(documents, MAX_COMMAND_BYTES, (document) => document.length);
  return runs.flatMap((one) => chunksOf(one, MAX_COMMAND_DOCUMENTS));
}

function commandFor(collection: string, run: Buffer[]): object {
  const documents = new DocumentSequence('documents');
  for (const document of run) documents.push({}, document);
  return { insert: collection, documents, ordered: false };
}
