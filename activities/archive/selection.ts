import { encodeNotification } from '../../domain/archive/notification';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { graceWindow, type Window, windowAt, windowName } from '../../domain/archive/window';
import { dateMsOf, isUsableId, jsonOf } from '../../domain/bson';
import { TidemarkError } from '../../domain/errors';
import { chunksByWeight } from '../../domain/lists';
import { nextPageDueMs } from '../../domain/pace';
import type { Message } from '../../domain/parts';
import { pageAfter, positionOf } from '../../platform/mongo/keyset';
import { type Job, SLICE_MS } from '../job';
import { rest } from '../waiting';
import { exportNotifications, notificationPublisher } from './exporter';
import { finishedBetween } from './queries';
import { type Announcement, type SelectionState, SelectionStore, startOf, type WindowTally } from './selection-state';

const MAX_EMPTY_RUN = 10_000;
const NOTIFICATION_FRAME_BYTES = 200;

export interface NextWindow {
  window: Window;
  /** False when the window is inside the grace period. */
  hasWork: boolean;
}

export interface WindowProgress extends WindowTally {
  /** Where selection goes on, once this window is closed. */
  next: NextWindow | null;
  /** When the pace allows the next page. */
  resumeAtMs: number;
}

/** Announces every empty window up to the next one with work, or up to the grace period. */
export async function findNextWindow(job: Job, { settings }: { settings: ArchiveSettings }): Promise<NextWindow> {
  const selection = new Selection(job, settings);
  return selection.skipEmptyWindows(await selection.settledState());
}

/** Announces one window's candidates, page by page, for a slice of time. */
export async function selectCandidates(
  job: Job,
  { settings, window }: { settings: ArchiveSettings; window: Window },
): Promise<WindowProgress> {
  const selection = new Selection(job, settings);
  const sliceEndMs = job.now() + SLICE_MS;
  let state = await selection.settledState();
  while (state.cursor.window === window) {
    const { candidates, notifications } = state.cursor;
    const resumeAtMs = Math.max(job.now(), nextPageDueMs(settings.pace, state.lastPage));
    if (resumeAtMs > sliceEndMs) return { window, candidates, notifications, next: null, resumeAtMs };
    job.progress({ candidates, notifications });
    await rest(job, resumeAtMs - job.now());
    state = await selection.announcePage(state);
  }
  const tally = state.lastClosed?.window === window ? state.lastClosed : { window, candidates: 0, notifications: 0 };
  // Looking ahead here spares the parent workflow an activity for each window.
  return { ...tally, next: await selection.skipEmptyWindows(state), resumeAtMs: 0 };
}

class Selection {
  private readonly store: SelectionStore;

  constructor(
    private readonly job: Job,
    private readonly settings: ArchiveSettings,
  ) {
    this.store = new SelectionStore(job, settings.model);
  }

  /** The state, after publishing whatever an earlier attempt had left pending. */
  async settledState(known?: SelectionState): Promise<SelectionState> {
    const state = known ?? (await this.store.read());
    if (!state) throw new TidemarkError('WORK_FAILED', 'The selection state was removed. Start archiving again.');
    if (!state.pending) return state;
    const { next: cursor, closes } = state.pending;
    await exportNotifications(this.job, this.settings, messagesOf(state.cursor.window, state.pending));
    const lastClosed = closes ?? state.lastClosed;
    return this.settledState(await this.store.change(state, { cursor, lastClosed, pending: null }));
  }

  async skipEmptyWindows(from: SelectionState): Promise<NextWindow> {
    for (let state = from; ;) {
      const { window, notifications } = state.cursor;
      const horizon = Math.min(graceWindow(this.job.now(), this.settings.graceHours), window + MAX_EMPTY_RUN);
      if (window >= horizon || notifications > 0) return { window, hasWork: window < horizon };
      const [first] = await pageAfter(finishedBetween(this.job, this.settings, window, horizon), null, 1);
      const next = first ? windowAt(dateMsOf(first.time) ?? 0) : horizon;
      if (next === window) return { window, hasWork: true };
      this.job.signal.throwIfAborted();
      this.job.progress({ window: windowName(window) });
      const pending = { notification: null, next: startOf(next), closes: null };
      state = await this.settledState(await this.store.change(state, { pending }));
    }
  }

  async announcePage(state: SelectionState): Promise<SelectionState> {
    const { job, settings } = this;
    const { window, after } = state.cursor;
    const atMs = job.now();
    // One row more than a page tells whether the page is the last.
    const rows = await pageAfter(
      finishedBetween(job, settings, window, window + 1),
      after,
      settings.pace.fetchSize + 1,
    );
    // A notification is never cut into parts, since its readers need not be Tidemark. A page that is too big ends early.
    const room = (await (await notificationPublisher(job, settings)).maxValueBytes()) - NOTIFICATION_FRAME_BYTES;
    const listed = rows.slice(0, settings.pace.fetchSize).map((row) => ({ row, json: jsonOf(row.id) }));
    const [page = []] = chunksByWeight(listed, room, ({ json }) => Buffer.byteLength(json) + 1);

    const candidates = page.filter(({ row }) => isUsableId(row.id)).map(({ json }) => json);
    const sequence = state.cursor.notifications + 1;
    const tally = { window, candidates: state.cursor.candidates + candidates.length, notifications: sequence };
    const checkpoint = page.length < rows.length ? page.at(-1)?.row : undefined;
    const pending = {
      notification: encodeNotification({ candidates, window, sequence, last: !checkpoint }),
      next: checkpoint ? { ...tally, after: positionOf(checkpoint) } : startOf(window + 1),
      closes: checkpoint ? null : tally,
    };
    return this.settledState(await this.store.change(state, { pending, lastPage: { atMs, units: page.length } }));
  }
}

function messagesOf(first: Window, { notification, next }: Announcement): Message[] {
  return Array.from({ length: notification === null ? next.window - first : 1 }, (_, i) => {
    const window = first + i;
    const text = notification ?? encodeNotification({ candidates: [], window, sequence: 1, last: true });
    return { key: windowName(window), value: Buffer.from(text), headers: {} };
  });
}
