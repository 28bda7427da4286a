import { decodeEvent, type Heard } from '../../../domain/import/events/codec';
import type { JournalEntry } from '../../../domain/import/journal';
import type { Queued } from '../../../domain/import/run/batch';
import type { Reassembled } from '../../../domain/parts';
import { rest } from '../../waiting';
import { Journal } from '../journal';
import { Committer, Overtaken } from './commit';
import type { KnownJob } from './known-jobs';
import type { Sealed } from './seal';
import { hear, type Station } from './station';
import { asWriter } from './writers';

/** A record's event, from its arrival until its outcome is published. */
export interface Ticket extends Queued {
  message: Reassembled;
  recordId: string;
  /** Set once it has been read, without the payload. */
  heard?: Heard;
  /** Null if it ended without an entry: its event was no good, or its job has stopped. */
  entry?: JournalEntry | null;
}

/** Without `sealed`, the event is skipped. */
export interface Closed {
  ticket: Ticket;
  sealed?: Sealed;
}

/** Says how many of the first records it has written. */
type Commit = (records: Closed[]) => Promise<number>;

/** Commits the queue's records in order, and takes them off it. */
type Finish = (queue: Ticket[], commit: Commit) => Promise<void>;

interface Waiter {
  tickets: Ticket[];
  resolve: (tickets: Ticket[]) => void;
  reject: (error: unknown) => void;
}

/** Finishes each of one job's records once, in order. Later deliveries join the queue while it is being worked on. */
export class Lane {
  private queue: Ticket[] = [];
  private waiting: Waiter[] = [];
  /** It may be pending for a whole job, so nothing waits on it: that would keep every finished record in memory. */
  private running: Promise<void> | undefined;
  /** A lane never runs again after this, so that no later record overtakes those that failed. */
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly station: Station,
    readonly job: KnownJob,
    private readonly reader: string,
    private readonly finish: Finish,
  ) {}

  /** Resolves when the events are queued. `ended` resolves when each has its entry, also one that had it before. */
  async add(messages: Reassembled[]): Promise<{ ended: Promise<Ticket[]> }> {
    const queued = new Map(this.queue.map((ticket) => [ticket.recordId, ticket]));
    const [all, fresh] = [new Set<Ticket>(), [] as Ticket[]];
    for (const message of messages) {
      const recordId = message.headers.recordId ?? decodeEvent(message)?.context.recordId ?? '';
      // A damaged event must not stand in for a sound copy of itself.
      const twin = queued.get(recordId);
      const known = twin?.message.intact === false ? undefined : twin;
      const ticket = known ?? { message, recordId, drawn: undefined, heard: undefined, entry: undefined };
      if (!known) fresh.push(ticket);
      queued.set(recordId, ticket);
      all.add(ticket);
    }
    for (const ticket of await this.unfinished(fresh)) this.queue.push(ticket);
    const ended = new Promise<Ticket[]>((resolve, reject) => this.waiting.push({ tickets: [...all], resolve, reject }));
    this.start();
    this.release();
    return { ended };
  }

  private start(): void {
    this.running ??= this.drain().catch((error: unknown) => {
      this.failure = { error };
      this.release();
    });
  }

  private async drain(): Promise<void> {
    const { station, job } = this;
    do {
      try {
        await (this.queue.length > 0 && !job.stopped ? this.write() : undefined);
      } catch (error) {
        if (!(error instanceof Overtaken)) throw error;
        await rest(station, 20);
        await this.unfinished([...this.queue]);
        // Two events for one record, under different headers, would fail every commit.
        const seen = new Set<string>();
        for (const ticket of this.queue) if (seen.size === seen.add(ticket.recordId).size) ticket.entry ??= null;
        this.queue = this.queue.filter(isOpen);
      }
      if (job.stopped) for (const ticket of this.queue.splice(0)) ticket.entry = null;
      this.release();
    } while (this.queue.length > 0);
    this.running = undefined;
  }

  private write(): Promise<void> {
    const { station, job } = this;
    return asWriter(station.db, `${job.document._id}/${this.reader}`, (session) => {
      const committer = new Committer(station, job, session);
      return this.finish(this.queue, async (records) => {
        const entries = await committer.commit(records.flatMap(({ sealed }) => sealed ?? []));
        let [count, next] = [0, 0];
        for (const { ticket, sealed } of records) {
          if (sealed && next === entries.length) break;
          ticket.entry = sealed ? entries[next++] : null;
          count++;
        }
        this.release();
        return count;
      });
    });
  }

  /** Gives the others their entries. */
  private async unfinished(tickets: Ticket[]): Promise<Ticket[]> {
    const found = await new Journal(this.station.db).find(tickets.map(({ recordId }) => recordId));
    const entries = new Map(found.map((entry) => [entry._id, entry]));
    for (const ticket of tickets) ticket.entry ??= entries.get(ticket.recordId);
    return tickets.filter(isOpen);
  }

  private release(): void {
    this.waiting = this.waiting.filter(({ tickets, resolve }) => tickets.some(isOpen) || void resolve(tickets));
    if (this.failure) for (const { reject } of this.waiting.splice(0)) reject(this.failure.error);
  }
}

function isOpen({ entry }: Ticket): boolean {
  return entry === undefined;
}

/** Decodes a ticket's event. The ticket keeps all of it but the payload, which is large. */
export function read(station: Station, job: KnownJob, ticket: Ticket): { heard?: Heard; payload?: unknown } {
  const heard = hear(station, job, ticket.message);
  if (!heard) return {};
  const { payload } = heard.event;
  heard.event.payload = undefined;
  [ticket.heard, ticket.recordId] = [heard, heard.context.recordId];
  return { heard, payload };
}

/** For records that need no processing. */
export async function commitEach(queue: Ticket[], commit: Commit, close: (ticket: Ticket) => Closed): Promise<void> {
  while (queue.length > 0) queue.splice(0, await commit(queue.map(close)));
}
