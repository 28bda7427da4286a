import { Reports } from '../../activities/purge/reports';
import { readExpiryReport } from '../../activities/purge/ttl/tasks';
import { TidemarkError } from '../../domain/errors';
import type { ExpiryReport } from '../../domain/purge/expiry';
import { KEPT_REASONS, keptEntries } from '../../domain/purge/kept';
import type { PurgeReport, PurgeStatus } from '../../domain/purge/report';
import { counted } from '../../domain/words';
import { dataModel } from '../../platform/config/model';
import { expirySettings } from '../../platform/purge/index';
import type { Handler } from '../action';
import { lines, table } from '../output';
import type { Session } from '../session';

const HEADINGS: Record<PurgeStatus, string> = {
  RUNNING: 'running',
  FINISHED: 'finished',
  HANDED_OVER: 'the day ended first, and the next purge takes the rest',
  STOPPED: 'stopped before it finished',
  DRY_RUN: 'a dry run, so nothing was written',
};

export const report: Handler = async (session, [day]) => {
  if (session.config['ods.purging.mode'] === 'TTL') {
    const job = await session.job();
    const expiring = await readExpiryReport(job, expirySettings(session.config, job.db.databaseName), day);
    if (expiring) return { json: expiring, text: expiryText(expiring) };
  }
  const found = await findReport(session, day);
  if (found) return { json: found, text: reportText(found) };
  throw new TidemarkError(
    'NOT_FOUND',
    `There is no purge report${day ? ` for ${day}` : ' yet'}. \`tidemark purge run\` writes today's.`,
  );
};

/** The latest, unless a day is given. */
export async function findReport(session: Session, day?: string): Promise<PurgeReport | undefined> {
  const reports = new Reports(await session.job(), dataModel(session.config));
  const id = day === undefined ? await reports.latestId() : reports.idOf(day);
  return id === undefined ? undefined : reports.current(id);
}

export function expiryText({ expiryDate, unitOfWorksExpiring }: ExpiryReport): string {
  return `Due to expire on ${expiryDate}: ${counted(unitOfWorksExpiring, 'unit')}.`;
}

export function reportText(report: PurgeReport): string {
  const dry = report.status === 'DRY_RUN';
  const types = report.archivedDependentJourneyTypes.join(', ') || 'no journey type';
  const rows = [
    ['retention', `${report.retentionPeriod}, so units from before ${report.retentionPeriodLowerBound}`],
    ['unfinished units', report.terminalUnitOfWorksOnly || report.verified ? 'stay' : 'go by their startedAt'],
    ['must be archived', report.verified ? 'every unit, and match the vault' : types],
    [dry ? 'would delete' : 'to delete', report.unitOfWorksToDelete],
    [dry ? undefined : 'deleted', report.unitOfWorksDeleted],
    [dry ? undefined : 'started', report.startedAt],
    [report.finishedAt ? 'finished' : undefined, `${report.finishedAt}, after ${report.duration}`],
    ...report.earlierRules.map((rules) => [
      'earlier today',
      `${rules.retentionPeriod}, up to ${counted(rules.unitOfWorksDeleted, 'unit')}`,
    ]),
  ];
  const kept = keptEntries(report.kept).map(([reason, count]) => {
    const examples = report.keptExamples[reason]?.slice(0, 2) ?? [];
    return [count, `${KEPT_REASONS[reason]} (${examples.join(', ')}${count > examples.length ? ', …' : ''})`];
  });
  return lines(
    `Purge of ${report.executionDate.slice(0, 10)}: ${HEADINGS[report.status]}`,
    table(rows, '  '),
    kept.length > 0 &&
      lines(
        dry ? 'Would keep, besides all within retention:' : 'Kept, besides all within retention:',
        table(kept, '  '),
      ),
  );
}
