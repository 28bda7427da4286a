import type { Binary, Collection, Db } from 'mongodb';
import { TidemarkError } from '../../domain/errors';
import { chunkIdOf, idRangeOf } from '../../domain/import/job';
import { OWN_COLLECTIONS } from '../../domain/model';
import { ignoreDuplicates } from '../../platform/mongo/errors';

export interface Chunk {
  first: number;
  count: number;
  /** The places in the chunk of the records that could not be read. */
  unreadable: number[];
  /** The payload of each record's event, as one line of JSON. */
  lines: Buffer;
}

/** Parsed records, kept until their job ends. */
export class Chunks {
  private readonly collection: Collection<Omit<Chunk, 'lines'> & { _id: string; lines: Binary | Buffer }>;

  constructor(
    db: Db,
    private readonly jobId: string,
  ) {
    this.collection = db.collection(OWN_COLLECTIONS.importChunks);
  }

  /** The order of the first record that no stored chunk holds. */
  async end(): Promise<number> {
    const last = await this.collection.findOne(
      { _id: idRangeOf(this.jobId) },
      { sort: { _id: -1 }, projection: { lines: 0 } },
    );
    return last ? last.first + last.count : 0;
  }

  async put(chunk: Chunk): Promise<void> {
    await this.collection.insertMany([{ _id: chunkIdOf(this.jobId, chunk.first), ...chunk }]).catch(ignoreDuplicates);
  }

  async get(first: number): Promise<Chunk> {
    const chunk = await this.collection.findOne({ _id: chunkIdOf(this.jobId, first) }, { promoteBuffers: true });
    if (chunk) return { ...chunk, lines: chunk.lines as Buffer };
    throw new TidemarkError('DAMAGED_DATA', `The parsed records from ${first + 1} on were removed. Import them again.`);
  }

  async remove(): Promise<void> {
    await this.collection.deleteMany({ _id: idRangeOf(this.jobId) });
  }
}
