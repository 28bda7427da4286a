import { setImmediate as nextTurn } from 'node:timers/promises';
import { chunksOf } from '../../lists';
import { merged } from '../objects';
import { ImportError, problemOf } from '../problems';
import type { RecordContext } from '../processor';
import type { IncomingRecord } from '../records';
import { type Change, type Reads, type Trace, Written } from './changes';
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

export interface Ending extends Verdict {
  changes: Change[];
}

/** A record that waits for its turn. */
export interface Queued {
  drawn?: Drawn;
}

export interface Runner<T, Closed> {
  processor: AnyProcessor;
  plan: Plan;
  shelf: Shelf;
  ask: Ask;
  /** The most records in one wave. */
  width: number;
  /**
   * A record is decoded only when its turn comes, and `close` gives what is kept of it until it is committed. Whatever
   * lives longer than that is copied by the garbage collector. One that cannot be run is `closed` already.
   */
  open(queued: T): { incoming: Incoming; close(ending: Ending): Closed } | { closed: Closed };
  /** Writes the first of these records, all if it can, and says how many. The rest are run again. */
  commit(records: Closed[]): Promise<number>;
}

/** Records started in one turn of the event loop. More would keep other jobs and heartbeats waiting. */
const STRIDE = 50;

/**
 * Runs records side by side, so that they share queries and a transaction, with the result of running them in order:
 * the first one that should have seen an earlier one's changes ends the wave, and starts the next. While a wave that
 * had no such record is being committed, the next one runs already. It takes committed records off the queue, and the
 * caller may add more meanwhile.
 */
export async function runInOrder<T extends Queued, Closed>(runner: Runner<T, Closed>, queue: T[]): Promise<void> {
  const runWave = waveRunner(runner);
  let ahead: Array<Attempt<Closed>> = [];
  for (let [width, tried] = [runner.width, 0]; queue.length > 0;) {
    const wave = ahead.length > 0 ? ahead : await runWave(queue.slice(0, width));
    if (wave !== ahead) tried = wave.length;
    const written = new Written();
    const head = independentHead(wave, written);
    const following = head.length === tried ? queue.slice(tried, tried + width) : [];
    const both = [runner.commit(head.map(({ closed }) => closed)), runWave(following)] as const;
    await Promise.allSettled(both);
    const [committed, next] = await Promise.all(both);
    queue.splice(0, committed);
    ahead = committed === head.length ? independentHead(next, written) : [];
    // Where records often depend on each other, a wide wave would be mostly wasted.
    width = Math.min(runner.width, Math.max(2 * committed, committed === tried ? width : 1));
    tried = following.length;
  }
}

interface Attempt<Closed> {
  closed: Closed;
  reads: Reads;
  traces: Trace[];
}

function waveRunner<T extends Queued, Closed>(runner: Runner<T, Closed>): (wave: T[]) => Promise<Attempt<Closed>[]> {
  const { processor, plan, shelf, ask } = runner;
  let hasScanned = false;
  const traceOf = ({ kind, entity, keys }: Change): Trace => {
    return { kind, id: entity.id, keys, entity: hasScanned ? entity : undefined };
  };
  return async (wave) => {
    const outages: unknown[] = [];
    const loader = new Loader(shelf, (error) => outages.push(error));
    const setting = { processor: processor.type, plan, ask: watched(ask, outages) };
    const attempt = async (queued: T): Promise<Attempt<Closed>> => {
      const opened = runner.open(queued);
      if ('closed' in opened) return { closed: opened.closed, reads: { marks: new Set(), scans: [] }, traces: [] };
      const { context, record, baggage } = opened.incoming;
      const store = new RecordStore(
        loader,
        { userId: context.userId, now: plan.now },
        (queued.drawn ??= new Map() as Drawn),
      );
      const work = new RecordWork(setting, store, context, record, merged(baggage, {}));
      let ending: Ending;
      try {
        await walk(processor, plan, work);
        ending = merged(succeeded(work.steps), { changes: store.changes });
      } catch (error) {
        ending = { ...failed(work.steps, problemOf(error)), changes: [] };
      }
      hasScanned ||= store.reads.scans.length > 0;
      return { closed: opened.close(ending), reads: store.reads, traces: ending.changes.map(traceOf) };
    };
    const strides: Array<Promise<Array<Attempt<Closed>>>> = [];
    for (const stride of chunksOf(wave, STRIDE)) {
      // Queued before the loader's own turn, so that a patient query sees the next stride arrive.
      const turn = nextTurn();
      const running = Promise.all(stride.map(attempt));
      running.catch(() => undefined);
      strides.push(running);
      await turn;
    }
    const ended = (await Promise.all(strides)).flat();
    if (outages.length > 0) throw outages[0];
    return ended;
  };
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
  for (const [i, { reads, traces }] of wave.entries()) {
    if (written.affects(reads)) return wave.slice(0, i);
    written.add(traces);
  }
  return wave;
}
