import type { Job } from '../../activities/job';
import { type ArchiveStatus, archiveStatus } from '../../activities/monitor/archive';
import { type ImportTally, importTally } from '../../activities/monitor/imports';
import { Holds } from '../../activities/purge/index';
import { readExpiryReport } from '../../activities/purge/ttl/tasks';
import { Reports, type VerifyReport } from '../../activities/replica/arch/reports';
import { type SettingsStatus, settingsStatus } from '../../activities/settings/status';
import { sum } from '../../domain/lists';
import { SYSTEMS, taskQueue } from '../../domain/names';
import type { PurgeReport } from '../../domain/purge/report';
import { verdictOf } from '../../domain/replica/findings';
import { DAY_MS } from '../../domain/time';
import { counted, figure } from '../../domain/words';
import { archiveSettings } from '../../platform/archive/index';
import { expirySettings } from '../../platform/purge/index';
import { hasSettingTypes } from '../../platform/settings/index';
import { isPolled } from '../../platform/temporal/pollers';
import type { Handler } from '../action';
import { lines, minuteOf, type Result, table } from '../output';
import { expiryText, findReport } from '../purge/report';
import { findWorkflows, workflowStatus, workflowTable } from '../runs/inspect';
import type { Session } from '../session';

const WORKFLOWS_SHOWN = 12;
const TYPES_NAMED = 3;

export const status: Handler = (session, [id]) => (id === undefined ? overview(session) : workflowStatus(session, id));

async function overview(session: Session): Promise<Result> {
  const { config, deployment } = session;
  const [job, client] = await Promise.all([session.job(), session.connections.temporal()]);
  const archiving = archiveSettings(config, job.db.databaseName);
  const holds = new Holds(job.db, archiving.model.parent);
  const [archive, purge, ttl, held, restored, imports, settings, replica, running, polled] = await Promise.all([
    archiveStatus(job, archiving),
    findReport(session),
    ttlText(job),
    holds.count(holds.inForce(job.now())),
    holds.count({ released: null, until: { $gt: new Date(job.now()) } }),
    importTally(job, job.now() - DAY_MS),
    hasSettingTypes(config) ? settingsStatus(job) : null,
    new Reports(job.db, deployment).newest({}),
    findWorkflows(session, { running: true, limit: 20 }),
    Promise.all(SYSTEMS.map((system) => isPolled(client, taskQueue(deployment, system)))),
  ]);
  const workers = SYSTEMS.filter((_, i) => polled[i]);
  const rows = [
    ['data', `${job.db.databaseName}.${archiving.model.parent.collection}`],
    ['archive', archive ? archiveText(archive) : 'has never run'],
    ['purge', ttl ?? (purge ? purgeText(purge) : 'no report yet')],
    ['holds', restored > 0 ? `${figure(held)}, including ${figure(restored)} for a time after a restore` : held],
    ['import', imports.jobs > 0 ? importText(imports) : 'no job in 24 hours'],
    ['settings', settings ? settingsText(settings) : 'no type is declared'],
    ['replica', replica.length > 0 ? replicaText(replica) : 'nothing has been verified'],
    ['workers', workers.join(', ') || 'none'],
  ];
  const text = lines(
    table(rows),
    '',
    running.length > 0 ? workflowTable(running.slice(0, WORKFLOWS_SHOWN)) : 'No workflow is running.',
    running.length > WORKFLOWS_SHOWN && '`tidemark list --running` shows the rest.',
  );
  return {
    json: { archive, purge: purge ?? null, holds: held, import: imports, settings, replica, workers, running },
    text,
  };
}

function archiveText({ nextWindow, windowsBehind, failed }: ArchiveStatus): string {
  return `next window ${nextWindow}:00, ${counted(windowsBehind, 'window')} behind, ${figure(failed)} failed`;
}

function purgeText({ executionDate, status, unitOfWorksDeleted, unitOfWorksToDelete, kept }: PurgeReport): string {
  const counts = `deleted ${figure(unitOfWorksDeleted)} of ${figure(unitOfWorksToDelete)}, kept ${figure(sum(Object.values(kept)))}`;
  return `${executionDate.slice(0, 10)} ${status.toLowerCase().replace('_', ' ')}, ${counts}`;
}

async function ttlText(job: Job): Promise<string | undefined> {
  const { config } = job.connections;
  if (config['ods.purging.mode'] !== 'TTL') return undefined;
  const report = await readExpiryReport(job, expirySettings(config, job.db.databaseName));
  return `TTL mode. ${report ? expiryText(report) : 'No report yet.'}`;
}

function importText({ jobs, running, stalled, failed, pending }: ImportTally): string {
  const left = running > 0 ? ` (${counted(pending, 'record')} to go)` : '';
  return `${counted(jobs, 'job')} in 24 hours: ${running} running${left}, ${stalled} stalled, ${failed} with errors`;
}

function settingsText({ capturing, pending, unapplied, unrecorded, deadLetters }: SettingsStatus): string {
  const counts = `${figure(pending)} to approve, ${figure(unapplied + unrecorded)} to capture, ${counted(deadLetters, 'dead letter')}`;
  return `capture ${capturing ? 'running' : 'not running'}, ${counts}`;
}

function replicaText(reports: VerifyReport[]): string {
  const differing = reports.filter((one) => verdictOf(one).state === 'differs').map(({ type }) => type);
  const named = differing.slice(0, TYPES_NAMED).join(', ') + (differing.length > TYPES_NAMED ? ', …' : '');
  const matching = `${reports.length - differing.length} of ${reports.length} match${named && ` (not ${named})`}`;
  return `${matching}, last verified ${minuteOf(reports[0]?.finishedAt)}`;
}
