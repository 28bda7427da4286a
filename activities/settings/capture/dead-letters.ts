import { randomUUID } from 'node:crypto';
import { BSON, type Collection, type Db, type Filter } from 'mongodb';
import { messageOf, requireFormat } from '../../../domain/errors';
import { OWN_COLLECTIONS } from '../../../domain/model';
import { withoutCredentials } from '../../../domain/secrets';
import type { Change } from '../../../domain/settings/capture';
import { sha256 } from '../../../domain/sha256';
import type { Job } from '../../job';
import { type Captured, documentKey, readAgain, type Stream } from './source';

const FORMAT = 1;
const MAX_CAUSE_LENGTH = 2000;

/** One for each document. It holds no copy, which could be too large to store and would be stale when replayed. */
export interface DeadLetter {
  _id: string;
  format: number;
  deployment: string;
  processor: string;
  collection: string;
  /** Extended JSON. */
  documentId: string;
  operation: Change['operation'];
  cause: string;
  failedAt: Date;
  /** Names the request, while a replay is asked for. */
  replay: string | null;
}

export function deadLettersIn(db: Db): Collection<DeadLetter> {
  return db.collection(OWN_COLLECTIONS.captureDeadLetters);
}

export async function addDeadLetter({ job, id, processor }: Stream, captured: Captured, error: unknown): Promise<void> {
  const { change } = captured;
  const letter = {
    format: FORMAT,
    deployment: job.connections.deployment,
    processor: processor.name,
    collection: processor.collection,
    documentId: BSON.EJSON.stringify(change.id, { relaxed: false }),
    operation: change.operation,
    cause: withoutCredentials(messageOf(error).slice(0, MAX_CAUSE_LENGTH)),
    failedAt: new Date(),
    replay: null,
  };
  const _id = sha256(`${id}\0${documentKey(captured)}`).slice(0, 24);
  await deadLettersIn(job.db).replaceOne({ _id }, letter, { upsert: true });
  job.log.error(
    { deadLetter: _id, documentId: letter.documentId, cause: letter.cause },
    'A change became a dead letter',
  );
}

/** Only the process that runs a processor can replay to it, so the request waits for it in the letter. */
export async function requestReplay({ db, connections }: Job, filter: Filter<DeadLetter>): Promise<string> {
  const replay = randomUUID();
  await deadLettersIn(db).updateMany({ ...filter, deployment: connections.deployment }, { $set: { replay } });
  return replay;
}

export async function* requestedReplays(stream: Stream): AsyncGenerator<Captured> {
  const { job, processor } = stream;
  const letters = deadLettersIn(job.db);
  const ours = { deployment: job.connections.deployment, processor: processor.name, collection: processor.collection };
  for await (const { _id, format, documentId, replay } of letters.find({ ...ours, replay: { $gt: '' } })) {
    requireFormat(`The dead letter ${_id}`, format, FORMAT);
    const captured = await readAgain(stream, BSON.EJSON.parse(documentId, { relaxed: false }));
    yield { ...captured, reread: true, onProcessed: async () => void (await letters.deleteOne({ _id, replay })) };
  }
}
