import { requireFormat } from '../errors';
import { sum } from '../lists';
import { Refusal } from './refusal';

export const FORMAT = 1;
export const ANY_ENTITY = 'UNKNOWN';

/** With the few versions that can still follow, these keep a setting's document under MongoDB's 16 MiB. */
const MAX_OUTBOX = { entries: 1000, bytes: 8 * 1024 * 1024 };

export type Action = 'CREATE' | 'UPDATE' | 'DELETE';

export interface Version {
  /** Starts at 1 again after a delete, and so identifies nothing. */
  version: number;
  /** JSON text. */
  payload: string;
  processingEntity: string;
  source: string;
  activeFromDate: Date;
  createdBy: string;
  createdDate: Date;
  approvalId: string | null;
  approvedBy: string | null;
}

/** A change whose effects on other collections are still owed. */
export interface Entry extends Version {
  changeId: string;
  revision: number;
  /** Null where only the schedule changed, which closes an approval but is neither history nor news. */
  action: Action | null;
  /** Its place in the setting's history, if it has one. */
  sequence: number | null;
}

export interface HistoryRow extends Entry {
  _id: string;
  format: number;
  setting: string;
}

/** One write changes a setting and notes the change in its outbox. The document outlives a delete. */
export interface Setting {
  _id: string;
  format: number;
  /** Counts every change, through deletes too. */
  revision: number;
  /** Counts the entries of its history. */
  sequence: number;
  /** Whether the last of those describes `current`, which it does unless history has been off. */
  recorded: boolean;
  current: Version | null;
  scheduled: (Version & { changeId: string; history: boolean }) | null;
  outbox: Entry[];
}

/** A change that has been checked against the setting's present revision. */
export interface Edit extends Pick<Version, 'payload' | 'processingEntity' | 'source' | 'createdBy'> {
  changeId: string;
  action: Action | 'UNSCHEDULE';
  /** Null for at once. */
  activeFromDate: Date | null;
  history: boolean;
}

export function settingId(type: string, key: string): string {
  return `${type}/${key}`;
}

export function typeAndKey(id: string): [type: string, key: string] {
  const slash = id.indexOf('/');
  return [id.slice(0, slash), id.slice(slash + 1)];
}

/** The setting as it stands at a time: a scheduled version that is due has become the current one. */
export function settingAt(id: string, stored: Setting | null | undefined, now: Date): Setting {
  if (!stored) {
    return {
      _id: id,
      format: FORMAT,
      revision: 0,
      sequence: 0,
      recorded: false,
      current: null,
      scheduled: null,
      outbox: [],
    };
  }
  requireFormat(`The setting ${id}`, stored.format, FORMAT);
  if (!stored.scheduled || stored.scheduled.activeFromDate > now) return stored;
  const { changeId, history, ...version } = stored.scheduled;
  const next = { ...stored, revision: stored.revision + 1, scheduled: null };
  return enter(next, { changeId, history }, stored.current ? 'UPDATE' : 'CREATE', {
    ...version,
    version: nextVersion(stored),
  });
}

export function nextVersion({ current }: Setting): number {
  return (current?.version ?? 0) + 1;
}

export function edited(setting: Setting, edit: Edit, now: Date, approvedBy: string | null = null): Setting {
  const { changeId, history, action, payload, processingEntity, source, createdBy } = edit;
  const version: Version = {
    version: nextVersion(setting),
    payload,
    processingEntity,
    source,
    activeFromDate: edit.activeFromDate ?? now,
    createdBy,
    createdDate: now,
    approvalId: approvedBy === null ? null : changeId,
    approvedBy,
  };
  const next = { ...setting, revision: setting.revision + 1 };
  if (action === 'DELETE' && setting.current) {
    const { approvalId } = version;
    const last = { ...setting.current, createdBy, createdDate: now, approvalId, approvedBy };
    return enter({ ...next, scheduled: null }, edit, 'DELETE', last);
  }
  const removes = action !== 'CREATE' && action !== 'UPDATE';
  if (!removes && version.activeFromDate <= now)
    return enter(next, edit, setting.current ? 'UPDATE' : 'CREATE', version);
  const note = { ...version, changeId: `${changeId}/schedule`, revision: next.revision, action: null, sequence: null };
  return {
    ...next,
    scheduled: removes ? null : { ...version, changeId, history },
    outbox: approvedBy === null ? next.outbox : [...next.outbox, note],
  };
}

function enter(
  setting: Setting,
  { changeId, history }: Pick<Edit, 'changeId' | 'history'>,
  action: Action,
  version: Version,
): Setting {
  const sequence = setting.sequence + (history ? 1 : 0);
  const place = { changeId, revision: setting.revision, action, sequence: history ? sequence : null };
  // Here and in `historyRows`, a spread that gains fields would take V8 five to fifteen times as long.
  const entry = Object.assign({}, version, place);
  const current = action === 'DELETE' ? null : version;
  return { ...setting, sequence, recorded: history, current, outbox: [...setting.outbox, entry] };
}

export function requireRoom({ _id, outbox }: Setting): void {
  const bytes = sum(outbox.map(({ payload }) => Buffer.byteLength(payload)));
  if (outbox.length < MAX_OUTBOX.entries && bytes < MAX_OUTBOX.bytes) return;
  throw new Refusal(
    'backlog',
    `${_id} has ${outbox.length} changes that capture has not recorded, and can hold no more. Start capture, or run \`tidemark settings sync\`.`,
  );
}

export function historyRows({ _id, outbox }: Pick<Setting, '_id' | 'outbox'>): HistoryRow[] {
  return outbox
    .filter(({ sequence }) => sequence !== null)
    .map((entry) => Object.assign({ _id: entry.changeId, format: FORMAT, setting: _id }, entry));
}

/** What belongs to no entity is open to all of them. */
export function isVisibleTo(entity: string | undefined, { processingEntity }: { processingEntity: string }): boolean {
  return entity === undefined || processingEntity === entity || processingEntity === ANY_ENTITY;
}
