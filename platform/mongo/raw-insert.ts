import type { Db } from 'mongodb';
// The driver has no public way to insert bytes as they are. This is why its version is pinned.
import { DocumentSequence } from 'mongodb/lib/cmap/commands';
import { chunksByWeight, chunksOf } from '../../domain/lists';

const MAX_COMMAND_BYTES = 8 * 1024 * 1024;
const MAX_COMMAND_DOCUMENTS = 2000;

export interface Refusal {
  document: Buffer;
  code: number;
}

/** Inserts undecoded documents, durably and in any order, and returns those that the server refused. */
export async function insertRaw(db: Db, collection: string, documents: Buffer[]): Promise<Refusal[]> {
  const refusals: Refusal[] = [];
  const runs = chunksByWeight(documents, MAX_COMMAND_BYTES, (document) => document.length);
  for (const run of runs.flatMap((one) => chunksOf(one, MAX_COMMAND_DOCUMENTS))) {
    const sequence = new DocumentSequence('documents');
    for (const document of run) sequence.push({}, document);
    const reply: { writeErrors?: Array<{ index: number; code: number }> } = await db.command({
      insert: collection,
      documents: sequence,
      ordered: false,
      writeConcern: { w: 'majority' },
    });
    refusals.push(...(reply.writeErrors ?? []).map(({ index, code }) => ({ document: run[index] as Buffer, code })));
  }
  return refusals;
}
