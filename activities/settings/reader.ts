import type { Filter } from 'mongodb';
import { requireFormat } from '../../domain/errors';
import type { Approval, ApprovalStatus } from '../../domain/settings/approval';
import { Refusal } from '../../domain/settings/refusal';
import { absent } from '../../domain/settings/request';
import {
  ANY_ENTITY,
  FORMAT,
  type HistoryRow,
  historyRows,
  isVisibleTo,
  type Setting,
  settingAt,
  settingId,
} from '../../domain/settings/setting';
import {
  approvalView,
  type ApprovalView,
  currentView,
  entryView,
  scheduledView,
  type VersionView,
} from '../../domain/settings/views';
import type { SettingTypes } from '../../platform/settings/types';
import type { Job } from '../job';
import { idsOfType, SettingStore } from './store';

export interface Query {
  processingEntity?: string;
  /** The scheduled version instead of the current one. */
  scheduled?: boolean;
  status?: ApprovalStatus;
  limit?: number;
  /** The `next` of the page before. */
  after?: string;
}

export interface Page<T> {
  settings: T[];
  /** Null on the last page. */
  next: string | null;
}

export const MAX_PAGE = 1000;
const MAX_PAGE_CHARACTERS = 16 * 1024 * 1024;

export class SettingReader {
  private readonly store: SettingStore;

  constructor(
    private readonly job: Job,
    private readonly types: SettingTypes,
  ) {
    this.store = new SettingStore(job.db);
  }

  async get(type: string, key: string, query: Query = {}): Promise<VersionView> {
    const setting = await this.read(type, key);
    const view = viewOf(setting, query);
    if (view) return view;
    const coming = viewOf(setting, { ...query, scheduled: true })?.activeFromDate;
    if (coming) throw absent(`${setting._id} until ${coming.toISOString()}`);
    throw absent(setting._id, query.scheduled ? 'scheduled version of' : 'setting');
  }

  list(type: string, query: Query = {}): Promise<Page<VersionView>> {
    this.types.require(type);
    const now = new Date(this.job.now());
    const cursor = this.store.settings.find({ _id: idsOfType(type, query.after) }).sort({ _id: 1 });
    return pageOf(cursor, query, (stored) => {
      const view = viewOf(settingAt(stored._id, stored, now), query);
      return view && [view, view.logicalUniqueKey];
    });
  }

  /** Oldest first. It includes what capture has still to record, so it is never behind the setting. */
  async history(type: string, key: string, query: Query = {}): Promise<Page<VersionView>> {
    // The setting is read first: an entry that leaves its outbox afterwards is in the collection by then.
    const setting = await this.read(type, key);
    const after = Number(query.after ?? 0);
    if (!Number.isSafeInteger(after)) throw new Refusal('invalid', '`after` must be the `next` of the page before.');
    const owed = historyRows(setting);
    const sequence = { $gt: after, $lt: owed[0]?.sequence ?? Infinity };
    const stored = this.store.history.find({ setting: setting._id, sequence }).sort({ sequence: 1 });
    async function* rows(): AsyncGenerator<HistoryRow> {
      yield* stored;
      yield* owed.filter((row) => Number(row.sequence) > after);
    }
    const page = await pageOf(rows(), query, (row) => {
      requireFormat(`The history of ${row.setting}`, row.format, FORMAT);
      return isVisibleTo(query.processingEntity, row) ? [entryView(row.setting, row), String(row.sequence)] : null;
    });
    const known = viewOf(setting, { ...query, scheduled: false }) ?? viewOf(setting, { ...query, scheduled: true });
    if (page.settings.length === 0 && after === 0 && !known) throw absent(setting._id, 'history of');
    return page;
  }

  /** Oldest first, and by default those that are pending. */
  approvals(type: string | undefined, key: string | undefined, query: Query = {}): Promise<Page<ApprovalView>> {
    const { status = 'PENDING', after = '', processingEntity } = query;
    const filter: Filter<Approval> = { status, _id: { $gt: after } };
    if (type !== undefined) {
      this.types.require(type);
      filter.setting = key === undefined ? idsOfType(type) : settingId(type, key);
    }
    if (processingEntity !== undefined) filter.processingEntity = { $in: [processingEntity, ANY_ENTITY] };
    const cursor = this.store.approvals.find(filter, { sort: { _id: 1 }, limit: (query.limit ?? MAX_PAGE) + 1 });
    return pageOf(cursor, query, (approval) => {
      requireFormat(`The approval ${approval._id}`, approval.format, FORMAT);
      return [approvalView(approval), approval._id];
    });
  }

  async approval(approvalId: string): Promise<ApprovalView> {
    const approval = await this.store.approvals.findOne({ _id: approvalId });
    if (!approval) throw absent(approvalId, 'approval');
    return approvalView(approval);
  }

  private async read(type: string, key: string): Promise<Setting> {
    this.types.require(type);
    const id = settingId(type, key);
    return settingAt(id, await this.store.settings.findOne({ _id: id }), new Date(this.job.now()));
  }
}

function viewOf(setting: Setting, { scheduled, processingEntity }: Query): VersionView | null {
  const view = scheduled ? scheduledView(setting) : currentView(setting);
  return view && isVisibleTo(processingEntity, view) ? view : null;
}

async function pageOf<Row, View>(
  rows: AsyncIterable<Row>,
  { limit = MAX_PAGE }: Query,
  show: (row: Row) => [view: View, place: string] | null,
): Promise<Page<View>> {
  const settings: View[] = [];
  let [characters, last] = [0, ''];
  for await (const row of rows) {
    const shown = show(row);
    if (!shown) continue;
    if (settings.length >= limit || characters > MAX_PAGE_CHARACTERS) return { settings, next: last };
    settings.push(shown[0]);
    characters += JSON.stringify(shown[0]).length;
    last = shown[1];
  }
  return { settings, next: null };
}
