import { stopExpiring } from '../../activities/purge/ttl/indexes';
import { type ExpiryTask, HOUSEKEEPING_JOBS } from '../../domain/purge/expiry';
import { formatPeriod } from '../../domain/purge/retention';
import { dataModel } from '../../platform/config/model';
import { expirySettings } from '../../platform/purge/index';
import type { ExpiryInput, ExpiryResult } from '../../workflows/purge/expiry';
import { lines, type Result, table } from '../output';
import { describeSchedule } from '../schedules/standing';
import type { Session } from '../session';
import { runningInput } from '../runs/describe';
import { follow } from '../runs/follow';
import { detached, idOf, type Launch, sameJson, start } from '../runs/start';
import { expiryText } from './report';

/** Applies the retention period and runs each enabled housekeeping job once. */
export async function runTtl(session: Session, detach = false, withJobs = true): Promise<Result> {
  const settings = expirySettings(session.config, (await session.connections.mongo()).databaseName);
  const tasks: ExpiryTask[] = ['apply-retention-period', ...(withJobs ? settings.jobs : [])];
  const period = formatPeriod(settings.rules.retention);
  const summary = `Have the database expire units after ${period}`;
  const launch: Launch = { system: 'purge', key: 'ttl', type: 'maintainExpiry', input: { settings, tasks }, summary };
  const workflowId = idOf(session, launch);
  const client = await session.connections.temporal();
  const running = await runningInput<ExpiryInput>(client, workflowId);
  if (running && !sameJson(running.settings, settings)) {
    await client.workflow.getHandle(workflowId).terminate('Replaced by other TTL settings');
  }
  await start(session, launch);
  if (detach) return detached(session, launch);
  session.progress.note(`Giving each unit its expiry date (${workflowId}).`);
  const result = await follow<ExpiryResult>(session, { system: 'purge', workflowId });
  if (
    withJobs &&
    !(await describeSchedule(session, idOf(session, { system: 'purge', key: `ttl/${HOUSEKEEPING_JOBS[0]}` })))
  ) {
    session.progress.note(
      'Warning: no housekeeping is scheduled, so new units get no date and nothing is postponed again. Set ods.purging.enabled = true, and run `tidemark schedule apply`.',
    );
  }
  const text = lines(
    `The database now deletes units ${period} after they finish. Units whose date changed:`,
    table(Object.entries(result.changed), '  '),
    result.report && expiryText(result.report),
  );
  return { json: { workflowId, mode: 'TTL', retentionPeriod: period, ...result }, text };
}

/** Makes the TTL indexes match the config, and says what that took. */
export async function matchTtlMode(
  session: Session,
  detach = false,
): Promise<'applied' | 'applying' | 'removed' | null> {
  const { config } = session;
  if (config['ods.purging.enabled'] && config['ods.purging.mode'] === 'TTL') {
    await runTtl(session, detach, false);
    return detach ? 'applying' : 'applied';
  }
  const client = await session.connections.temporal();
  const workflowId = idOf(session, { system: 'purge', key: 'ttl' });
  if (await runningInput(client, workflowId))
    await client.workflow.getHandle(workflowId).terminate('TTL mode was turned off');
  return (await stopExpiring(await session.connections.mongo(), dataModel(config).parent)) ? 'removed' : null;
}
