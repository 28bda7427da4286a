import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { Binary, Collection, Db } from 'mongodb';
import { TidemarkError } from '../../domain/errors';
import { OWN_COLLECTIONS } from '../../domain/model';
import { sha256 } from '../../domain/sha256';

const MAX_PACKED_BYTES = 15 * 1024 * 1024;

/** Profiles, rules and reference data, as gzipped JSON under its hash. Jobs that use the same ones share them. */
export class Assets {
  private readonly collection: Collection<{ _id: string; json: Binary | Buffer }>;

  constructor(db: Db) {
    this.collection = db.collection(OWN_COLLECTIONS.importAssets);
  }

  async put(value: unknown): Promise<string> {
    const text = JSON.stringify(value);
    const [_id, json] = [sha256(text), await promisify(gzip)(text)];
    if (json.length > MAX_PACKED_BYTES) {
      throw new TidemarkError(
        'BAD_INPUT',
        'The rules and reference data exceed 15 MiB when compressed. Leave out what the job does not need.',
      );
    }
    await this.collection.updateOne({ _id }, { $setOnInsert: { json } }, { upsert: true });
    return _id;
  }

  async get<T>(_id: string): Promise<T> {
    const found = await this.collection.findOne({ _id }, { promoteBuffers: true });
    if (!found)
      throw new TidemarkError('DAMAGED_DATA', `The job's profile or rules (${_id}) were removed. Run the job again.`);
    return JSON.parse((await promisify(gunzip)(found.json as Buffer)).toString()) as T;
  }
}
