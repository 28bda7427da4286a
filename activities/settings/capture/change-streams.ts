import { type ChangeStream, type ChangeStreamOptions, type Document, Timestamp } from 'mongodb';
import { codeOf, TidemarkError } from '../../../domain/errors';
import { type Change, NO_CHANGE_STREAMS } from '../../../domain/settings/capture';
import { SECOND_MS } from '../../../domain/time';
import { rest } from '../../waiting';
import { watchPlain } from './plain-stream';
import { loadPosition, type Position, savePosition } from './positions';
import {
  awaitCollection,
  type Captured,
  capturedFrom,
  DURABLE,
  type Item,
  type Provider,
  readAgain,
  scan,
  type Stream,
} from './source';

interface Event {
  _id: unknown;
  operationType: string;
  documentKey?: { _id: unknown };
  fullDocument?: Document | null;
  bytes?: number | null;
}

type Start = Pick<ChangeStreamOptions, 'startAfter' | 'startAtOperationTime'>;
/** Most marks are never saved, so the time of a token is read only when one is. */
type Mark = Position | Pick<Position, 'token'>;
type Items = Array<Item<Mark>>;

const OPERATIONS: Record<string, Change['operation']> = {
  insert: 'insert',
  update: 'update',
  replace: 'update',
  delete: 'delete',
};
const ENDINGS = ['drop', 'rename', 'dropDatabase', 'invalidate'];
/** InvalidResumeToken, ChangeStreamFatalError and ChangeStreamHistoryLost. */
const POSITION_LOST: unknown[] = [260, 280, 286];
/** An event above 16 MiB would end the stream for good, so a larger document than this is left out and read apart. */
const MAX_INLINE_BYTES = 4 * 1024 * 1024;
/** Also how long a stop can take. */
const MAX_AWAIT_MS = 250;

export class ChangeStreams implements Provider<Mark> {
  private saved: Position | undefined;

  constructor(private readonly stream: Stream) {}

  async *read(): AsyncGenerator<Items> {
    this.saved = await loadPosition(this.stream);
    const resumes = this.saved !== undefined && !this.saved.scanning;
    // Stored first, so that a document which a broken-off scan has handed out cannot be deleted unseen.
    if (!this.saved) await this.commit([{ ...(await this.now()), scanning: true }]);
    let from = resumes ? (this.saved as Position) : yield* this.snapshot(this.saved);
    let starts = startsFrom(from, resumes ? this.stream.settings.driftMs : 0);
    for (;;) {
      const [start, ...others] = starts;
      try {
        from = start ? yield* this.follow(start) : yield* this.bridgeGap(from);
        starts = startsFrom(from, 0);
      } catch (error) {
        if (!start || !POSITION_LOST.includes(codeOf(error))) throw error;
        starts = others;
      }
    }
  }

  async commit(marks: Mark[]): Promise<void> {
    const mark = marks.at(-1);
    const position = mark && ('time' in mark ? mark : positionAt(mark.token));
    // What the drift reads again must not move the position back.
    if (!position || (position.time && this.saved?.time?.greaterThan(position.time))) return;
    await savePosition(this.stream, { position, savedAt: new Date() });
    this.saved = position;
  }

  private async *bridgeGap({ time }: Position): AsyncGenerator<Items, Position> {
    const { job, processor } = this.stream;
    const from = (this.saved?.time ?? time)?.t;
    const gap = { from: from === undefined ? null : new Date(from * SECOND_MS), to: new Date() };
    job.log.error(gap, 'Changes left the oplog before they were read. Reconciling from the collection');
    await savePosition(this.stream, { gap });
    await processor.onGap?.({ cause: 'history-lost' });
    this.saved = undefined;
    return yield* this.snapshot();
  }

  /** The time is taken before the scan and marked after it, so a stop in between repeats the scan. */
  private async *snapshot(since?: Position): AsyncGenerator<Items, Position> {
    const { time } = since ?? (await this.now());
    for await (const raws of scan(this.stream)) yield raws.map((raw) => ({ captured: capturedFrom(raw, 'snapshot') }));
    const position = { token: null, time };
    yield [{ mark: position }];
    return position;
  }

  private async now(): Promise<Position> {
    const { job, collection } = this.stream;
    await awaitCollection(this.stream);
    const find = { find: collection.collectionName, projection: { _id: 1 }, limit: 1, singleBatch: true, ...DURABLE };
    const time = (await job.db.command(find)).operationTime as Timestamp | undefined;
    if (!time) throw new TidemarkError('BAD_CONFIG', NO_CHANGE_STREAMS);
    return { token: null, time: new Timestamp({ t: time.t, i: time.i + 1 }) };
  }

  /** Returns where to go on, once the collection has been dropped or renamed and is there again. */
  private async *follow(start: Start): AsyncGenerator<Items, Position> {
    const { job, processor, settings } = this.stream;
    const events = this.open(start);
    const endings: Event[] = [];
    try {
      for (let items: Items = []; endings.at(-1)?.operationType !== 'invalidate';) {
        job.signal.throwIfAborted();
        const event = await events.tryNext();
        if (event && ENDINGS.includes(event.operationType)) endings.push(event);
        else if (event) {
          const apart = event.bytes && !event.fullDocument && (await readAgain(this.stream, event.documentKey?._id));
          items.push({ captured: this.capture(event, apart || undefined), mark: { token: event._id } });
        } else if (endings.length === 0 && events.resumeToken) items.push({ mark: { token: events.resumeToken } });
        if (events.bufferedCount() > 0) continue;
        yield items;
        if (event && items.length < settings.batchSize) await rest(job, processor.queue?.gatherMs ?? 0);
        items = [];
      }
    } finally {
      await events.close();
    }
    await processor.onGap?.({ cause: 'dropped' });
    await awaitCollection(this.stream);
    await processor.prepare?.();
    // The documents of a collection that was renamed into place have no events.
    if (endings.some(({ operationType }) => operationType === 'rename')) return yield* this.snapshot();
    return positionAt(endings.at(-1)?._id);
  }

  private open(start: Start): ChangeStream<Document, Event> {
    const { collection, processor, settings } = this.stream;
    const { queue } = processor;
    const bytes = { $bsonSize: '$fullDocument' };
    const document = { bytes, fullDocument: { $cond: [{ $gt: [bytes, MAX_INLINE_BYTES] }, null, '$fullDocument'] } };
    const pipeline = [
      ...(queue ? [{ $match: { $or: [{ operationType: { $in: ENDINGS } }, queue.events] } }] : []),
      { $project: { operationType: 1, documentKey: 1, ...(queue?.projection ? {} : document) } },
    ];
    const options: ChangeStreamOptions = {
      ...start,
      ...(queue?.projection ? {} : { fullDocument: 'updateLookup' }),
      batchSize: settings.batchSize,
      maxAwaitTimeMS: MAX_AWAIT_MS,
    };
    return queue ? watchPlain(collection, pipeline, options) : collection.watch(pipeline, options);
  }

  private capture({ operationType, documentKey, fullDocument, bytes }: Event, apart?: Captured): Captured | undefined {
    const [operation, id] = [OPERATIONS[operationType], documentKey?._id];
    if (!operation) return undefined;
    const document = apart?.change.document ?? fullDocument ?? null;
    // The document has gone since, and its delete is still to come.
    if (!document && operation !== 'delete' && !this.stream.processor.queue?.projection) return undefined;
    return { change: { operation, id, document }, bytes: apart?.bytes ?? bytes ?? 0 };
  }
}

/** An idle stream gives only a token. MongoDB's begin with their time; one that does not is resumed without drift. */
function positionAt(token: unknown): Position {
  const [, t, i] = /^82([\dA-F]{8})([\dA-F]{8})/.exec(String((token as { _data?: unknown })._data)) ?? [];
  return { token, time: t && i ? new Timestamp({ t: parseInt(t, 16), i: parseInt(i, 16) }) : null };
}

/** In order of preference: the drift may reach back further than the oplog does. */
function startsFrom({ token, time }: Position, driftMs: number): Start[] {
  const exact = token ? { startAfter: token } : { startAtOperationTime: time ?? undefined };
  if (!time || driftMs === 0) return [exact];
  return [{ startAtOperationTime: new Timestamp({ t: time.t - Math.ceil(driftMs / SECOND_MS), i: 0 }) }, exact];
}
