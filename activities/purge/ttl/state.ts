import type { Collection, Db } from 'mongodb';
import { requireFormat } from '../../../domain/errors';
import { type DataModel, OWN_COLLECTIONS, type ParentCollection } from '../../../domain/model';
import type { ExpirySettings } from '../../../domain/purge/expiry';

/** Which rules the expiry dates in a parent collection follow. Holds and restores read it, whatever their config says. */
export interface ExpiryState {
  /** The indexes delete only while it is `active`. */
  phase: 'applying' | 'active' | 'off';
  fingerprint: string;
  server: ExpirySettings['server'];
  model: DataModel;
}

const FORMAT = 1;

export class ExpiryStore {
  private readonly states: Collection<ExpiryState & { _id: string; format: number }>;
  private readonly _id: string;

  constructor(db: Db, parent: ParentCollection) {
    this.states = db.collection(OWN_COLLECTIONS.expiryState);
    this._id = parent.collection;
  }

  async read(): Promise<ExpiryState | null> {
    const state = await this.states.findOne({ _id: this._id });
    if (state) requireFormat('The TTL state', state.format, FORMAT);
    return state;
  }

  async inUse(): Promise<ExpiryState | null> {
    const state = await this.read();
    return state?.phase === 'off' ? null : state;
  }

  async write({ phase, fingerprint, server, model }: ExpiryState): Promise<void> {
    const $set = { format: FORMAT, phase, fingerprint, server, model };
    await this.states.updateOne({ _id: this._id }, { $set }, { upsert: true, ignoreUndefined: true });
  }
}
