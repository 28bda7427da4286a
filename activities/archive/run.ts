import type { Document } from 'mongodb';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { firstWindow, type Window, windowName, windowStartMs } from '../../domain/archive/window';
import { TidemarkError } from '../../domain/errors';
import { serverTime } from '../../platform/mongo/connection';
import { allOf, hasUsableId, isDate, isNoDate, noneOf } from '../../platform/mongo/filters';
import { prepareCollections } from '../../platform/mongo/indexes';
import type { Job } from '../job';
import type { ArchiveRun } from './bundler';
import { Ledger } from './ledger';
import { archiveIndexes, awaitingArchive } from './queries';
import { type SelectionState, SelectionStore } from './selection-state';

export interface RunStart {
  startedAtMs: number;
  fromWindow: Window;
  warnings: string[];
}

export interface ArchiveSummary {
  /** Closed by this run, empty ones included. */
  windows: number;
  archived: number;
  failed: number;
  nextWindow: string;
  /** Unarchived units that no window will select. */
  skipped: { invalidFinishedAt: number; invalidId: number; beforeFirstWindow: number };
  warnings: string[];
}

/** A start from LATEST may leave years behind, which are not worth counting on every run. */
const MAX_SKIPPED_COUNT = 100_000;

export function noStartDefined(): TidemarkError {
  return new TidemarkError(
    'BAD_CONFIG',
    'Candidate selection has never run, and its first window is UNDEFINED. Use `archive run --from DATE`, or set ipf.archiver.candidate-selection.initial-execution-behaviour.window to DATE or LATEST.',
  );
}

/** Makes the state, indexes and topics that archiving needs. */
export async function prepareArchive(job: Job, { settings }: { settings: ArchiveSettings }): Promise<RunStart> {
  if (settings.vault) await (await job.connections.objectStore(settings.vault.location)).check();
  const warnings = await prepareCollections(job.db, settings, archiveIndexes(settings.model));
  const store = new SelectionStore(job, settings.model);
  const first = firstWindow(settings.initialWindow, job.now(), settings.graceHours);
  if (first !== undefined) await store.create(first);
  const state = await existingState(job, settings);

  const kafka = await job.connections.kafka();
  const topics = [settings.candidatesTopic, settings.bundlesTopic];
  await kafka.ensureTopics(topics, settings.consumers);
  if (settings.createIndexes) await new Ledger(job, settings.model).prepare();
  for (const warning of warnings) job.log.warn({ warning }, 'The database is not as expected');
  return { startedAtMs: (await serverTime(job.db)).getTime(), fromWindow: state.cursor.window, warnings };
}

export async function summarizeArchive(job: Job, run: ArchiveRun & RunStart): Promise<ArchiveSummary> {
  const { settings, warnings } = run;
  const { collection, finishedAt, id } = settings.model.parent;
  const { cursor, firstWindow } = await existingState(job, settings);
  const ledger = new Ledger(job, settings.model);
  const count = (filter: Document): Promise<number> =>
    job.db
      .collection(collection)
      .countDocuments(allOf(awaitingArchive(settings), filter), { limit: MAX_SKIPPED_COUNT });
  return {
    windows: cursor.window - run.fromWindow,
    archived: await ledger.archivedSince(run.startedAtMs),
    failed: await ledger.countFailures(),
    nextWindow: windowName(cursor.window),
    skipped: {
      invalidFinishedAt: await count(isNoDate(finishedAt)),
      invalidId: await count(allOf(isDate(finishedAt), noneOf(hasUsableId(id)))),
      beforeFirstWindow: await count({ [finishedAt]: { $lt: new Date(windowStartMs(firstWindow)) } }),
    },
    warnings,
  };
}

async function existingState(job: Job, settings: ArchiveSettings): Promise<SelectionState> {
  const state = await new SelectionStore(job, settings.model).read();
  if (state) return state;
  job.log.warn('Candidate selection has no first window');
  throw noStartDefined();
}
