import { BSON, type Collection, type Document } from 'mongodb';
import { equalityKey, idOf, rawValue } from '../../../domain/bson';
import { formatDuration } from '../../../domain/duration';
import { TidemarkError } from '../../../domain/errors';
import type { Change, ChangeProcessor, StreamSettings } from '../../../domain/settings/capture';
import { infoOf, uuidIn } from '../../../platform/mongo/collection-info';
import { rawBatches } from '../../../platform/mongo/raw';
import type { Job } from '../../job';
import { rest } from '../../waiting';

const UUID_BYTES = 16;

/** What the built-in processors have beyond a user's. */
export interface Processor extends ChangeProcessor<Document> {
  /** Gets changes of different keys. If it fails, each goes to `process` on its own. */
  processBatch?(changes: Array<Change<Document>>): Promise<void>;
  /** Changes with the same key stay in order. By default it is the document's id. */
  keyOf?(change: Change<Document>): string;
  /** For a collection whose documents say themselves whether they need work. */
  queue?: {
    filter: Document;
    sort?: Document;
    /** Whether a document still matches for a while after it was processed. */
    lingers: boolean;
    /** Selects the change events that can bring work. */
    events: Document;
    /** Set where the processor reads the documents itself: the fields that change with each piece of work. */
    projection?: Document;
    /** The least time between two reads of a change stream that has caught up, so that changes share their writes. */
    gatherMs?: number;
  };
  /** Creates the collection's indexes, at the start and after a drop. */
  prepare?(): Promise<void>;
  /** Such an error is no fault of the change. It restarts the stream, and makes no dead letter. */
  isOutage?(error: unknown): boolean;
}

/** One run of one processor on its collection. */
export interface Stream {
  job: Job;
  settings: StreamSettings;
  processor: Processor;
  collection: Collection;
  /** Names its position and dead letters. */
  id: string;
}

export interface Captured {
  change: Change<Document>;
  /** The equality key of the document's id, where decoding may have changed that. */
  key?: string;
  bytes: number;
  /** The document must be read again when its turn comes, because later changes may be ahead of it in line. */
  reread?: boolean;
  /** Told when the processor has taken it, and not if it became a dead letter. */
  onProcessed?(): Promise<void> | void;
}

/** Without a change, it is a position that was reached while idle. */
export interface Item<Mark> {
  captured?: Captured;
  mark?: Mark;
}

export interface Provider<Mark> {
  /** Yields often, even if it has nothing, to show that it is alive. */
  read(): AsyncIterable<Array<Item<Mark>>>;
  /** Gets marks in order, once their changes and all earlier ones are finished. */
  commit(marks: Mark[]): Promise<void>;
}

/** A change that could be rolled back must not reach a processor. */
export const DURABLE = { readConcern: { level: 'majority' } } as const;

export function streamId(job: Job, { name, collection }: Pick<Processor, 'name' | 'collection'>): string {
  return `${job.connections.deployment}/${name}/${collection}`;
}

export function documentKey({ key, change }: Captured): string {
  return key ?? equalityKey(rawValue(change.id));
}

export function capturedFrom(
  raw: Buffer,
  operation: Change['operation'],
  decode: (raw: Buffer) => Document = BSON.deserialize,
): Captured {
  const document = decode(raw);
  return { change: { operation, id: document._id, document }, key: equalityKey(idOf(raw)), bytes: raw.length };
}

/** All documents, or those of a queue that need work. */
export function scan({ collection, processor: { queue }, settings }: Stream): AsyncGenerator<Buffer[]> {
  const sort = queue ? queue.sort : { _id: 1 };
  const options = { ...DURABLE, sort, projection: queue?.projection, batchSize: settings.batchSize };
  return rawBatches(collection, queue?.filter ?? {}, options);
}

/** The document as it stands, or its deletion. */
export async function readAgain({ collection, processor }: Stream, id: unknown): Promise<Captured> {
  const options = { ...DURABLE, projection: processor.queue?.projection, limit: 1 };
  for await (const [raw] of rawBatches(collection, { _id: { $eq: id } }, options)) {
    if (raw) return capturedFrom(raw, 'snapshot');
  }
  return { change: { operation: 'delete', id, document: null }, bytes: 0 };
}

/** Returns what tells the collection from an earlier one of the same name. */
export async function awaitCollection({ job, settings, collection }: Stream): Promise<string> {
  const { intervalMs, maxMs } = settings.collectionWait;
  const name = collection.collectionName;
  for (let waitedMs = 0; ; waitedMs += intervalMs) {
    const info = await infoOf(collection);
    if (info) return uuidIn(info)?.subarray(-UUID_BYTES).toString('hex') ?? name;
    if (waitedMs >= maxMs) {
      const why = `The collection ${name} does not exist, and did not appear within ${formatDuration(maxMs)}`;
      throw new TidemarkError('WORK_FAILED', `${why}. Create it, or check its name.`);
    }
    if (waitedMs === 0) job.log.warn({ collection: name }, 'Waiting for a collection to appear');
    job.progress({ waitingFor: name });
    await rest(job, Math.min(intervalMs, maxMs - waitedMs));
  }
}
