import type { Binary, Collection, Db } from 'mongodb';
import { TidemarkError } from '../../domain/errors';
import { gathered } from '../../domain/gathered';
import { chunkIdOf, idRangeOf } from '../../domain/import/job';
import { OWN_COLLECTIONS } from '../../domain/model';

const PIECE_BYTES = 2 * 1024 * 1024;

interface Piece {
  _id: string;
  /** Makes the piece a child of its job, for archive and purge. */
  jobExecutionId: string;
  bytes: Binary | Buffer;
  last: boolean;
}

/** The files of jobs, as they were given, in numbered pieces. This is how a worker on another machine gets them. */
export class Uploads {
  private readonly collection: Collection<Piece>;

  constructor(db: Db) {
    this.collection = db.collection(OWN_COLLECTIONS.importFiles);
  }

  async put(jobId: string, file: AsyncIterable<Buffer>, signal: AbortSignal): Promise<void> {
    let number = 0;
    const add = (bytes: Buffer, last: boolean): Promise<unknown> =>
      this.collection.insertOne({ _id: chunkIdOf(jobId, number++), jobExecutionId: jobId, bytes, last });
    let rest: Buffer = Buffer.alloc(0);
    for await (const bytes of gathered(file, PIECE_BYTES, signal)) {
      if (bytes.length < PIECE_BYTES) rest = bytes;
      else await add(bytes, false);
    }
    await add(rest, true);
  }

  async *read(jobId: string): AsyncGenerator<Buffer> {
    for (let number = 0; ; number++) {
      const piece = await this.collection.findOne({ _id: chunkIdOf(jobId, number) }, { promoteBuffers: true });
      if (!piece)
        throw new TidemarkError('NOT_FOUND', `The file of the job ${jobId} is no longer stored. Use the original.`);
      yield piece.bytes as Buffer;
      if (piece.last) return;
    }
  }

  async remove(jobId: string): Promise<void> {
    await this.collection.deleteMany({ _id: idRangeOf(jobId) });
  }
}
