import type { Collection } from 'mongodb';
import { dateAndHour, type Window, windowOf } from '../../domain/archive/window';
import { toDriverValue, valueFromJson } from '../../domain/bson';
import { requireFormat } from '../../domain/errors';
import { type DataModel, OWN_COLLECTIONS } from '../../domain/model';
import type { PageTaken } from '../../domain/pace';
import type { Position } from '../../platform/mongo/keyset';
import { type Job, scopeOf } from '../job';

export interface WindowTally {
  window: Window;
  candidates: number;
  notifications: number;
}

/** The window being selected, what has been announced in it, and the last candidate. */
export interface Cursor extends WindowTally {
  after: Position | null;
}

/**
 * What is about to be announced. It is stored before it is published, and only what is stored is ever published, so
 * no retry or second worker can give a sequence number other contents.
 */
export interface Announcement {
  /** Null stands for one empty notification for each window before `next`. */
  notification: string | null;
  next: Cursor;
  closes: WindowTally | null;
}

export interface SelectionState {
  cursor: Cursor;
  pending: Announcement | null;
  lastClosed: WindowTally | null;
  lastPage: PageTaken | null;
  /** Sweeps reach back to here. */
  firstWindow: Window;
  revision: number;
}

/** The first four fields are the specification's. */
interface StoredState extends Omit<SelectionState, 'cursor'> {
  _id: string;
  date: string;
  hour: string;
  checkpoint: unknown;
  notificationSequence: number;
  after: Position | null;
  candidates: number;
  format: number;
}

const FORMAT = 1;

export function startOf(window: Window): Cursor {
  return { window, candidates: 0, notifications: 0, after: null };
}

export class SelectionStore {
  private readonly states: Collection<StoredState>;
  private readonly _id: string;

  constructor(job: Job, model: DataModel) {
    this.states = job.db.collection(OWN_COLLECTIONS.selectionState);
    this._id = scopeOf(job, model);
  }

  async read(): Promise<SelectionState | undefined> {
    // A pending announcement that could still be rolled back must not be published.
    const stored = await this.states.findOne({ _id: this._id }, { readConcern: { level: 'majority' } });
    if (!stored) return undefined;
    requireFormat('The selection state', stored.format, FORMAT);
    const { date, hour, notificationSequence, after, candidates, pending, lastClosed, lastPage } = stored;
    const cursor = { window: windowOf(date, Number(hour)), notifications: notificationSequence - 1, candidates, after };
    return { cursor, pending, lastClosed, lastPage, firstWindow: stored.firstWindow, revision: stored.revision };
  }

  /** Has no effect once there is a state. */
  async create(firstWindow: Window): Promise<void> {
    const state = { pending: null, lastClosed: null, lastPage: null, firstWindow, revision: 0, format: FORMAT };
    const $setOnInsert = { ...cursorFields(startOf(firstWindow)), ...state };
    await this.states.updateOne({ _id: this._id }, { $setOnInsert }, { upsert: true });
  }

  async reachBackTo(firstWindow: Window): Promise<void> {
    await this.states.updateOne({ _id: this._id }, { $min: { firstWindow } });
  }

  /** Returns the changed state, or undefined if someone else changed it first. */
  async change(
    state: SelectionState,
    changes: Partial<Pick<SelectionState, 'cursor' | 'pending' | 'lastClosed' | 'lastPage'>>,
  ): Promise<SelectionState | undefined> {
    const { cursor, ...others } = changes;
    const revision = state.revision + 1;
    const $set = { ...(cursor && cursorFields(cursor)), ...others, revision };
    const { matchedCount } = await this.states.updateOne({ _id: this._id, revision: state.revision }, { $set });
    return matchedCount === 1 ? { ...state, ...changes, revision } : undefined;
  }
}

function cursorFields({ window, notifications, candidates, after }: Cursor): Partial<StoredState> {
  const { date, hour } = dateAndHour(window);
  const checkpoint = after && toDriverValue(valueFromJson(after.id));
  return { date, hour: String(hour), checkpoint, notificationSequence: notifications + 1, after, candidates };
}
