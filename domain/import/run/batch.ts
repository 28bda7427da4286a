import { setImmediate as nextTurn } from 'node:timers/promises';
import { chunksOf } from '../../lists';
import { merged } from '../objects';
import { ImportError, problemOf } from '../problems';
import type { RecordContext } from '../processor';
import type { IncomingRecord } from '../records';
import { type Change, type Reads, Written } from './changes';
import { Loader, type Shelf } from './loader';
import { failed, succeeded, type Verdict } from './outcome';
import type { AnyProcessor, Plan } from './plan';
import { type Drawn, RecordStore } from './record-store';
import { type Ask, type Baggage, RecordWork } from './record-work';
import { walk } from './walk';

export interface Incoming {
  context: RecordContext;
  record: IncomingRecord;
  baggage: Baggage;
}

export interface Finished<T> extends Verdict {
  incoming: T;
  changes: Change[];
}

export interface Runner<T> {
  processor: AnyProcessor;
  plan: Plan;
  shelf: Shelf;
  ask: Ask;
  /** The most records in one wave. */
  width: number;
  /** Writes the first of these records, all if it can, and says how many. The rest are run again. */
  commit(records: Array<Finished<T>>): Promise<number>;
}

/** Records started in one turn of the event loop. More would keep other jobs and heartbeats waiting. */
const STRIDE = 50;

/**
 * Runs records side by side, so that they share queries and a transaction, with the result of running them in order:
 * the first one that should have seen an earlier one's changes ends the wave, and starts the next. While a wave that
 * had no such record is being committed, the next one runs already.
 */
export async function runInOrder<T extends Incoming>(runner: Runner<T>, records: T[]): Promise<void> {
  const queue = records.map((incoming) => ({ incoming, drawn: new Map() as Drawn }));
  let ahead: Array<Attempt<T>> = [];
  for (let width = runner.width; queue.length > 0;) {
    const wave = ahead.length > 0 ? ahead : await runWave(runner, queue.slice(0, width));
    const written = new Written();
    const head = independentHead(wave, written);
    const following = head.length === width ? queue.slice(width, 2 * width) : [];
    const both = [runner.commit(head), runWave(runner, following)] as const;
    await Promise.allSettled(both);
    const [committed, next] = await Promise.all(both);
    queue.splice(0, committed);
    ahead = committed === head.length ? independentHead(next, written) : [];
    // Where records often depend on each other, a wide wave would be mostly wasted.
    width = Math.min(runner.width, Math.max(1, 2 * committed));
  }
}

type Attempt<T> = Finished<T> & { reads: Reads };

async function runWave<T extends Incoming>(
  { processor, plan, shelf, ask }: Runner<T>,
  wave: Array<{ incoming: T; drawn: Drawn }>,
): Promise<Array<Attempt<T>>> {
  const outages: unknown[] = [];
  const loader = new Loader(shelf, (error) => outages.push(error));
  const setting = { processor: processor.type, plan, ask: watched(ask, outages) };
  const attempt = async (incoming: T, drawn: Drawn): Promise<Attempt<T>> => {
    const store = new RecordStore(loader, { userId: incoming.context.userId, now: plan.now }, drawn);
    const work = new RecordWork(setting, store, incoming.context, incoming.record, merged(incoming.baggage, {}));
    try {
      await walk(processor, plan, work);
      return merged(succeeded(work.steps), { incoming, changes: store.changes, reads: store.reads });
    } catch (error) {
      return { ...failed(work.steps, problemOf(error)), incoming, changes: [], reads: store.reads };
    }
  };
  const attempts: Array<Promise<Attempt<T>>> = [];
  for (const stride of chunksOf(wave, STRIDE)) {
    // Queued before the loader's own turn, so that a patient query sees the next stride arrive.
    const turn = nextTurn();
    attempts.push(...stride.map(({ incoming, drawn }) => attempt(incoming, drawn)));
    await turn;
  }
  const ended = await Promise.all(attempts);
  if (outages.length > 0) throw outages[0];
  return ended;
}

/** Notes the failures that are a server's, and not the record's. */
export function watched(ask: Ask, outages: unknown[]): Ask {
  return (request) =>
    ask(request).catch((error: unknown) => {
      if (!(error instanceof ImportError)) outages.push(error);
      throw error;
    });
}

function independentHead<T>(wave: Array<Attempt<T>>, written: Written): Array<Attempt<T>> {
  for (const [i, { reads, changes }] of wave.entries()) {
    if (written.affects(reads)) return wave.slice(0, i);
    written.add(changes);
  }
  return wave;
}
