import { randomUUID } from 'node:crypto';
import type { Library, LibraryWork } from '../library';
import { ImportError, type Problem } from '../problems';
import type { ContextKey, JourneyStep, RecordContext } from '../processor';
import type { Profile } from '../profile/types';
import type { IncomingRecord } from '../records';
import type { Change } from './changes';
import { jobErrors } from './errors';
import type { Plan } from './plan';
import type { RecordStore } from './record-store';

export type Baggage = Record<string, unknown>;

/** Asks another processor to go on with a record from where it stands. */
export interface Request {
  processor: string;
  action: string;
  context: RecordContext;
  baggage: Baggage;
  payload: { argument: unknown; record: IncomingRecord; changes: Change[] };
}

/** Only what the other processor added. It has written nothing, so a lost or late reply leaves no trace. */
export interface Reply {
  baggage: Baggage;
  problem?: Problem;
  payload: { result?: unknown; record?: IncomingRecord; changes: Change[]; steps: JourneyStep[]; marks: string[] };
}

export type Ask = (request: Request) => Promise<Reply>;

export interface Setting {
  /** The type of the processor that the work runs in. */
  processor: string;
  plan: Plan;
  ask: Ask;
}

export class RecordWork implements LibraryWork {
  readonly steps: JourneyStep[] = [];
  readonly profile: Profile;
  readonly library: Library;
  readonly now: Date;

  constructor(
    private readonly setting: Setting,
    readonly store: RecordStore,
    readonly context: RecordContext,
    public record: IncomingRecord,
    readonly baggage: Baggage,
  ) {
    ({ profile: this.profile, library: this.library, now: this.now } = setting.plan);
  }

  get<T>(key: ContextKey<T>): T | undefined {
    return this.baggage[key.name] as T | undefined;
  }

  set<T>(key: ContextKey<T>, value: T): void {
    const { processor } = this.setting;
    if (key.owner !== processor) throw jobErrors.foreignKey({ processor, key: key.name });
    this.baggage[key.name] = value;
  }

  note(step: JourneyStep): void {
    this.steps.push(step);
  }

  newId(): string {
    return randomUUID();
  }

  async request(processor: string, action: string, argument: unknown = null): Promise<unknown> {
    const { context, record, store } = this;
    const payload = { argument, record, changes: store.changes };
    const reply = await this.setting.ask({ processor, action, context, baggage: this.baggage, payload });
    for (const mark of reply.payload.marks) store.reads.marks.add(mark);
    if (reply.problem) throw new ImportError(reply.problem);
    store.adopt(reply.payload.changes);
    Object.assign(this.baggage, reply.baggage);
    this.steps.push(...reply.payload.steps);
    this.record = reply.payload.record ?? this.record;
    return reply.payload.result;
  }
}
