import { Ledger } from '../../activities/archive/ledger';
import { SelectionStore } from '../../activities/archive/selection-state';
import { Holds } from '../../activities/purge/index';
import { graceWindow, windowName } from '../../domain/archive/window';
import { SYSTEMS, taskQueue } from '../../domain/names';
import { counted, figure } from '../../domain/words';
import { archiveSettings } from '../../platform/archive/index';
import { isPolled } from '../../platform/temporal/pollers';
import type { Handler } from '../action';
import { lines, type Result, table } from '../output';
import { findReport } from '../purge/report';
import type { Session } from '../session';
import { findWorkflows, workflowStatus, workflowTable } from '../runs/inspect';

export const status: Handler = (session, [id]) => (id === undefined ? overview(session) : workflowStatus(session, id));

async function overview(session: Session): Promise<Result> {
  const [job, client] = await Promise.all([session.job(), session.connections.temporal()]);
  const { model, graceHours } = archiveSettings(session.config, job.db.databaseName);
  const holds = new Holds(job.db, model.parent);
  const [state, failed, purge, held, running, polled] = await Promise.all([
    new SelectionStore(job, model).read(),
    new Ledger(job, model).countFailures(),
    findReport(session),
    holds.count(holds.inForce(job.now())),
    findWorkflows(session, { running: true, limit: 20 }),
    Promise.all(SYSTEMS.map((system) => isPolled(client, taskQueue(session.deployment, system)))),
  ]);
  const workers = SYSTEMS.filter((_, i) => polled[i]);
  const archive = state && {
    nextWindow: windowName(state.cursor.window),
    windowsBehind: Math.max(0, graceWindow(job.now(), graceHours) - state.cursor.window),
    failed,
  };
  const archiveText =
    archive &&
    `next window ${archive.nextWindow}:00, ${counted(archive.windowsBehind, 'window')} behind, ${failed} failed`;
  const purgeText =
    purge &&
    `${purge.executionDate.slice(0, 10)} ${purge.status.toLowerCase()}, deleted ${figure(purge.unitOfWorksDeleted)} of ${figure(purge.unitOfWorksToDelete)}`;
  const rows = [
    ['data', `${job.db.databaseName}.${model.parent.collection}`],
    ['archive', archiveText ?? 'has never run'],
    ['purge', purgeText ?? 'no report yet'],
    ['holds', held],
    ['workers', workers.join(', ') || 'none'],
  ];
  const text = lines(table(rows), '', running.length > 0 ? workflowTable(running) : 'No workflow is running.');
  return { json: { archive: archive ?? null, purge: purge ?? null, holds: held, workers, running }, text };
}
