import { type ArchiveSummary, noStartDefined } from '../../activities/archive/run';
import { SelectionStore } from '../../activities/archive/selection-state';
import type { ArchiveSettings } from '../../domain/archive/settings';
import { windowOf } from '../../domain/archive/window';
import { TidemarkError } from '../../domain/errors';
import { dayOf } from '../../domain/time';
import { counted, escapeMarkdown } from '../../domain/words';
import { archiveSettings } from '../../platform/archive/index';
import type { ArchiveRunInput } from '../../workflows/archive/run';
import type { Handler } from '../action';
import { lines, type Result, table } from '../output';
import type { Session } from '../session';
import { runningInput } from '../runs/describe';
import { follow } from '../runs/follow';
import { detached, idOf, type Launch, sameJson, start } from '../runs/start';
import { archiveProgress } from './progress';

interface Options {
  from?: string;
  detach?: boolean;
}

export const run: Handler<Options> = async (session, _, { from, detach }) => {
  if (from !== undefined && from > dayOf(Date.now())) {
    throw new TidemarkError('BAD_USAGE', `--from ${from} is in the future. Give the first day that has data.`);
  }
  const settings = await requireFirstWindow(session, from);
  const summary = `Archive ${escapeMarkdown(settings.model.parent.collection)} up to the grace period`;
  return launchAndFollow(session, { key: 'run', input: { settings }, summary }, detach);
};

export const retry: Handler<Options> = async (session, _, { detach }) => {
  const input = { settings: await requireFirstWindow(session), retryOnly: true };
  const summary = 'Archive the failed, late and changed units of closed windows';
  return launchAndFollow(session, { key: 'retry', input, summary }, detach);
};

/** Returns the settings to run with. On a later run, an earlier `from` makes the sweep reach back that far. */
export async function requireFirstWindow(session: Session, from?: string): Promise<ArchiveSettings> {
  const job = await session.job();
  const settings = archiveSettings(session.config, job.db.databaseName);
  const store = new SelectionStore(job, settings.model);
  if (from !== undefined) {
    await store.reachBackTo(windowOf(from, 0));
    return { ...settings, initialWindow: { kind: 'DATE', day: from } };
  }
  if (settings.initialWindow.kind === 'UNDEFINED' && !(await store.read())) throw noStartDefined();
  return settings;
}

async function launchAndFollow(
  session: Session,
  parts: { key: string; input: ArchiveRunInput; summary: string },
  detach = false,
): Promise<Result> {
  const launch: Launch = { system: 'archive', type: 'archiveRun', ...parts };
  const { settings } = parts.input;
  const workflowId = idOf(session, launch);
  // A server that is down should be an error now, not a workflow that retries for ever.
  await session.connections.kafka();
  await replaceIfOutdated(session, workflowId, settings);
  const tick = await archiveProgress(session, settings);
  if (!(await start(session, launch))) session.progress.note(`${workflowId} is running already; following it.`);
  if (detach) return detached(session, launch);
  const summary = await follow<ArchiveSummary>(session, { system: 'archive', workflowId, tick });
  return { json: { workflowId, ...summary }, text: summaryText(summary), failed: summary.failed > 0 };
}

/** Someone who interrupts a run to change its pace expects the new one. Nothing is lost: the state is in MongoDB. */
async function replaceIfOutdated(session: Session, workflowId: string, settings: ArchiveSettings): Promise<void> {
  const client = await session.connections.temporal();
  const running = (await runningInput<ArchiveRunInput>(client, workflowId))?.settings;
  if (!running || sameJson({ ...running, initialWindow: null }, { ...settings, initialWindow: null })) return;
  if (running.database !== settings.database || !sameJson(running.model.parent, settings.model.parent)) {
    throw new TidemarkError(
      'BAD_CONFIG',
      `${workflowId} is archiving ${running.database}.${running.model.parent.collection}. Give other data its own tidemark.name, or run \`tidemark cancel ${workflowId}\`.`,
    );
  }
  session.progress.note(`${workflowId} was running with other settings; going on with these.`);
  await client.workflow.getHandle(workflowId).terminate('Replaced by a run with other settings');
}

function summaryText({ windows, archived, failed, nextWindow, skipped, warnings }: ArchiveSummary): string {
  const left = [
    [failed, 'failed; see `tidemark archive failed`'],
    [skipped.invalidFinishedAt, 'skipped: finishedAt is not a date; convert it'],
    [skipped.invalidId, 'skipped: the id is missing, or of a type that cannot name one unit'],
    [skipped.beforeFirstWindow, 'skipped: finished before the first window; an earlier --from takes them in'],
  ].filter(([count]) => count !== 0);
  return lines(
    `Archived ${counted(archived, 'unit')} in ${counted(windows, 'window')}. The next window is ${nextWindow}:00 UTC.`,
    left.length > 0 && table(left, '  '),
    ...warnings.map((warning) => `Warning: ${warning}`),
  );
}
