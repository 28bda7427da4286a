/** An object of a type. For the MongoDB replica, `data` is a BSON document and `key` is `replicaKey` of its `_id`. */
export interface SourceObject {
  key: string;
  data: Buffer;
  /** Of the type's data model. Default 0. */
  version?: number;
}

export type SourceAnswer =
  | SourceObject
  /** Deleted, or never there. `data` is a stub, which may be left out. */
  | { key: string; deleted: true; data?: Buffer; version?: number }
  /** The answer is large enough already, so this key should be asked for again. */
  | { key: string; later: true };

/** What owns the data of one zone. Any method may be called twice for the same thing, and several at once. */
export interface Source {
  /** Begins a load and returns its id. A load outlasts a restart only if what it needs is stored. */
  initLoad(type: string): Promise<string>;
  /** The number of partitions, or 'pending' while they are being worked out. */
  countPartitions(loadingId: string): Promise<number | 'pending'>;
  /** Indexes count from 0. A partition is held in memory, so keep it to some MiB. */
  loadPartition(loadingId: string, index: number): Promise<{ type: string; objects: SourceObject[] }>;
  /** The load is over, whether it finished, failed or was cancelled. */
  abort(loadingId: string): Promise<void>;
  /** Up to `limit` keys of objects that exist now, each of at most 1000 characters. */
  sample(type: string, limit: number): Promise<string[]>;
  /** How many keys `read` likes at once. Default 100. */
  batchSize?(type: string): Promise<number>;
  /**
   * A key that is left out gets no answer, which ARCH reports as RIM once its timeout has passed. If this throws, it is
   * called with fewer keys, until those that fail are alone.
   */
  read(type: string, keys: string[]): Promise<SourceAnswer[]>;
}
