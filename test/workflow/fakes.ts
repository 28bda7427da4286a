import { ODS_PARENT } from '../../domain/model';
import { NO_COUNTS } from '../../domain/replica/findings';

const model = { parent: ODS_PARENT, children: [] };

export const RATE = { fetchSize: 16, frequencyMs: 1000, parallelism: 8 };

export const purgeSettings = (more = {}) => ({
  model,
  rules: { retention: { years: 2, months: 0, days: 0 }, terminalOnly: false, verify: null },
  rate: RATE,
  hours: [],
  ...more,
});

export const archiveSettings = (more = {}) => ({
  model,
  graceHours: 2,
  pace: { fetchSize: 10, frequencyMs: 0 },
  initialDelayMs: 0,
  consumers: 1,
  vault: { location: null },
  ...more,
});

export const slice = (more = {}) => ({
  done: false,
  deleted: 400,
  toDelete: 1200,
  resumeAtMs: 0,
  throttle: { restMs: 0, cause: null },
  ...more,
});

/** By default, a purge of 1,200 units that ends in its first slice, and expiry tasks of one slice each. */
export const purgeFakes = () => ({
  openPurge: jest.fn(() => ({ deleted: 0, toDelete: 1200, warnings: ['An index is missing.'] })),
  purgeSlice: jest.fn(() => slice({ done: true, deleted: 1200 })),
  closePurge: jest.fn(({ status }) => ({
    status,
    unitOfWorksDeleted: 1200,
    unitOfWorksToDelete: 1200,
    retentionPeriodLowerBound: '2021-05-17T00:00:00.000Z',
    kept: { held: 3 },
  })),
  beginExpiry: jest.fn(() => ({ changed: 0, done: false })),
  expirySlice: jest.fn(({ progress }) => ({ changed: progress.changed + 5, done: true })),
  activateExpiry: jest.fn(),
  reportExpiry: jest.fn(() => ({ expiryDate: '2023-05-18', unitOfWorksExpiring: 7 })),
});

/** 2023-12-18T07. */
export const SEVEN = 473_023;
export const START = { startedAtMs: 1_702_900_000_000, fromWindow: SEVEN, warnings: [] };
export const SUMMARY = { windows: 24, archived: 1500, failed: 0, nextWindow: '2023-12-19T07' };

/** Selection over the given windows with work. The consumers return at once, since time cannot skip while one runs. */
export function archiveFakes(windowsWithWork = []) {
  const open = new Set(windowsWithWork);
  const next = () => ({ window: [...open][0] ?? SEVEN + 24, hasWork: open.size > 0 });
  return {
    prepareArchive: jest.fn(() => START),
    findNextWindow: jest.fn(next),
    selectCandidates: jest.fn(({ window }) => {
      open.delete(window);
      return { window, candidates: 3, notifications: 2, next: next(), resumeAtMs: 0 };
    }),
    runArchiver: jest.fn(),
    runVault: jest.fn(),
    beginSweep: jest.fn(() => ({ startedAtMs: 1, lastPage: null, found: 0, done: false })),
    sweepSlice: jest.fn(({ sweep }) => ({ ...sweep, found: sweep.found + 1, done: true })),
    awaitVault: jest.fn(),
    summarizeArchive: jest.fn(() => SUMMARY),
  };
}

/** What a slice of an import of 1,000 records answers when `pending` of them are left. */
export const dispatched = (pending, more = {}) => ({
  report: { total: 1000, pending, created: 1000 - pending, updated: 0, discarded: 0, errors: 0 },
  sent: 750,
  heard: 1000 - pending,
  heardAtMs: 0,
  silentMs: 0,
  ...more,
});

export const importFakes = () => ({
  parseFile: jest.fn(() => 1000),
  markJob: jest.fn(),
  dispatchSlice: jest.fn(() => dispatched(0)),
  finishJob: jest.fn(({ early }) => ({ ...dispatched(0).report, status: early?.status ?? 'COMMITTED' })),
});

export const settingsFakes = () => ({
  captureChanges: jest.fn(),
  checkSettingsSlice: jest.fn(({ state }) => ({ ...state, place: null })),
});

export const replicaSettings = (more = {}) => ({
  replica: 'copy-0123abcd',
  types: ['orders'],
  pendingTimeoutMs: 60_000,
  ...more,
});

/** A load of three partitions, one a slice, and a verification that finds one key missing. */
export const replicaFakes = () => ({
  beginInit: jest.fn(() => ({ loadings: [{ zone: 'default', loadingId: 'first' }], estimate: 30, existing: 0 })),
  loadPartitions: jest.fn(({ cursor: { next, tally } }) => ({
    next: next + 1,
    total: 3,
    tally: { ...tally, loaded: tally.loaded + 10 },
  })),
  finishInit: jest.fn(() => []),
  abortInit: jest.fn(),
  checkSlice: jest.fn(() => ({ from: null, done: true, checked: 30, found: 1, estimate: 30, warnings: [] })),
  repairSlice: jest.fn(({ cursor }) => ({ kind: cursor.kind + 1, after: null, done: 1 })),
  saveReport: jest.fn(({ type, cursor, settings }) => ({
    ...NO_COUNTS,
    type,
    checked: cursor.checked,
    missing: cursor.found,
    repaired: settings.repair ? cursor.found : 0,
    warnings: [],
  })),
});
