import type { Collection, Document, Filter, WithId } from 'mongodb';
import { type Approval, isSameUser } from '../../domain/settings/approval';
import { CHECKED, type CheckState, checkSummary, type Finding, MAX_EXAMPLES } from '../../domain/settings/check';
import { type HistoryRow, historyRows, type Setting, type Version } from '../../domain/settings/setting';
import { sha256 } from '../../domain/sha256';
import { MINUTE_MS } from '../../domain/time';
import { type Job, SLICE_MS } from '../job';
import { batchesOf, SettingStore } from './store';

const PAGE = 500;
const OVERDUE_MS = 5 * MINUTE_MS;

/** Checks for some seconds. Changes may go on meanwhile: each page is read before what must have come of it. */
export async function checkSettingsSlice(
  job: Job,
  input: { settings: { database: string }; state: CheckState },
): Promise<CheckState> {
  const state = structuredClone(input.state);
  const checker = new Checker(new SettingStore(job.db), state, job.now() - OVERDUE_MS);
  for (const endMs = Date.now() + SLICE_MS; state.place && Date.now() < endMs; job.progress(state.checked)) {
    job.signal.throwIfAborted();
    const { part, after } = state.place;
    const page = await checker[part](after);
    state.checked[part] += page.length;
    const [last, nextPart] = [page.at(-1), CHECKED[CHECKED.indexOf(part) + 1]];
    state.place = last ? { part, after: last._id } : nextPart ? { part: nextPart, after: '' } : null;
  }
  if (!state.place && state.problems > 0) job.log.error({ examples: state.examples.slice(0, 5) }, checkSummary(state));
  return state;
}

class Checker {
  constructor(
    private readonly store: SettingStore,
    private readonly state: CheckState,
    private readonly overdueBeforeMs: number,
  ) {}

  async settings(after: string): Promise<Setting[]> {
    const page = await pageAfter(this.store.settings, after);
    const tallies = new Map(page.map((setting) => [setting._id, new Tally(setting)]));
    const rows = this.store.history.find({ setting: { $in: [...tallies.keys()] } }).sort({ setting: 1, sequence: 1 });
    for await (const row of rows) tallies.get(row.setting)?.add(row);
    for (const [setting, tally] of tallies) {
      const problem = tally.problem();
      if (problem) this.report({ problem, setting });
    }
    for (const { _id, outbox } of page) {
      // A scheduled version enters the outbox long after it was created.
      for (const { createdDate, activeFromDate, action } of outbox) {
        this.waits(action && activeFromDate > createdDate ? activeFromDate : createdDate, { setting: _id });
      }
    }
    const versions = page.flatMap(({ _id, current, scheduled, recorded }) =>
      [recorded ? null : current, scheduled].flatMap((version) => (version ? [{ ...version, setting: _id }] : [])),
    );
    await this.matchApprovals(versions);
    return page;
  }

  async approvals(after: string): Promise<Approval[]> {
    const page = await pageAfter(this.store.approvals, after);
    const applied = page.filter(({ status }) => status === 'APPLIED');
    const settings = await summaries(
      this.store.settings,
      page.map(({ setting }) => setting),
      ({ revision, outbox }) => ({
        revision,
        owed: outbox.map(({ approvalId }) => approvalId),
      }),
    );
    const rows = await summaries(
      this.store.history,
      applied.map(({ _id }) => _id),
      () => true,
    );
    for (const approval of page) {
      const { _id: approvalId, setting, status, decidedBy, decidedDate } = approval;
      const stored = settings.get(setting);
      if (status === 'PENDING' || status === 'REJECTED') continue;
      if (!decidedBy || isSameUser(decidedBy, approval.createdBy))
        this.report({ problem: 'selfApproved', setting, approvalId });
      if (status === 'APPROVED' && !stored?.owed.includes(approvalId)) this.waits(decidedDate, { setting, approvalId });
      const shown =
        (stored?.revision ?? 0) > approval.baseRevision && (rows.has(approvalId) || !mustBeInHistory(approval));
      if (status === 'APPLIED' && !shown) this.report({ problem: 'approvalNotApplied', setting, approvalId });
    }
    return page;
  }

  async history(after: string): Promise<HistoryRow[]> {
    const page = await pageAfter(this.store.history, after);
    const lengths = await summaries(
      this.store.settings,
      page.map(({ setting }) => setting),
      ({ sequence }) => sequence,
    );
    for (const { setting, sequence } of page) {
      if (!sequence || sequence > (lengths.get(setting) ?? 0)) this.report({ problem: 'historyOrphaned', setting });
    }
    await this.matchApprovals(page);
    return page;
  }

  private async matchApprovals(versions: Array<Version & { setting: string }>): Promise<void> {
    const digest = ({ setting, payload }: { setting: string; payload: string }): string =>
      sha256(`${setting}\0${payload}`);
    const ids = versions.flatMap(({ approvalId }) => approvalId ?? []);
    const granted = await summaries(this.store.approvals, ids, (approval) =>
      ['APPROVED', 'APPLIED'].includes(approval.status) ? digest(approval) : null,
    );
    for (const version of versions) {
      const { setting, approvalId } = version;
      if (approvalId && granted.get(approvalId) !== digest(version))
        this.report({ problem: 'approvalDiffers', setting, approvalId });
    }
  }

  private waits(since: Date | null, what: Omit<Finding, 'problem'>): void {
    this.state.waiting++;
    if ((since?.getTime() ?? 0) < this.overdueBeforeMs) this.report({ problem: 'overdue', ...what });
  }

  private report(finding: Finding): void {
    if (this.state.problems++ < MAX_EXAMPLES) this.state.examples.push(finding);
  }
}

/** Follows one setting's history, in order, without holding it. */
class Tally {
  private readonly owed: HistoryRow[];
  private count = 0;
  private broken = false;
  private differs = false;

  constructor(private readonly setting: Setting) {
    this.owed = historyRows(setting);
  }

  add(row: HistoryRow): void {
    if (Number(row.sequence) < (this.owed[0]?.sequence ?? this.setting.sequence + 1)) this.follow(row);
  }

  problem(): Finding['problem'] | undefined {
    for (const row of this.owed) this.follow(row);
    if (this.broken || this.count !== this.setting.sequence) return 'historyIncomplete';
    return this.differs ? 'historyDiffers' : undefined;
  }

  private follow({ sequence, action, version, payload }: HistoryRow): void {
    const { current, recorded } = this.setting;
    this.broken ||= sequence !== ++this.count;
    const agrees = action === 'DELETE' ? !current : current?.version === version && current.payload === payload;
    this.differs = recorded && !agrees;
  }
}

/** A scheduled version enters history later, or never if it is deleted first; and so does its deletion. */
function mustBeInHistory({ history, action, activeFromDate, decidedDate }: Approval): boolean {
  return history && action !== 'UNSCHEDULE' && !(activeFromDate && decidedDate && activeFromDate > decidedDate);
}

async function pageAfter<T extends Document>(collection: Collection<T>, after: string): Promise<Array<WithId<T>>> {
  const cursor = collection.find({ _id: { $gt: after } } as Filter<T>, { sort: { _id: 1 }, limit: PAGE });
  for await (const page of batchesOf(cursor, PAGE)) return page;
  return [];
}

/** Keeps only a little of each document, since payloads can be large. */
async function summaries<T extends { _id: string }, Summary>(
  collection: Collection<T>,
  ids: string[],
  summarize: (document: WithId<T>) => Summary,
): Promise<Map<string, Summary>> {
  const found = new Map<string, Summary>();
  for await (const documents of batchesOf(collection.find({ _id: { $in: ids } } as Filter<T>))) {
    for (const document of documents) found.set(String(document._id), summarize(document));
  }
  return found;
}
