import type { Collection, Db, Timestamp } from 'mongodb';
import { requireFormat } from '../../../domain/errors';
import { OWN_COLLECTIONS } from '../../../domain/model';
import type { Stream } from './source';

const FORMAT = 1;

/** A place in the oplog. It has a token, a time or both. */
export interface Position {
  token: unknown;
  time: Timestamp | null;
  /** Set until the first scan of the collection is finished. */
  scanning?: true;
}

export interface StoredPosition {
  _id: string;
  format: number;
  deployment: string;
  processor: string;
  position?: Position;
  savedAt?: Date;
  /** The last time that changes had left the oplog before they were read. */
  gap?: { from: Date | null; to: Date };
}

export function positionsIn(db: Db): Collection<StoredPosition> {
  return db.collection(OWN_COLLECTIONS.capturePositions);
}

export async function loadPosition({ job, id }: Stream): Promise<Position | undefined> {
  const stored = await positionsIn(job.db).findOne({ _id: id });
  if (stored) requireFormat(`The position of ${id}`, stored.format, FORMAT);
  return stored?.position;
}

export async function savePosition(
  { job, id, processor }: Stream,
  fields: Pick<StoredPosition, 'position' | 'savedAt' | 'gap'>,
): Promise<void> {
  const $set = { format: FORMAT, deployment: job.connections.deployment, processor: processor.name, ...fields };
  await positionsIn(job.db).updateOne({ _id: id }, { $set }, { upsert: true });
}
