import { TidemarkError } from '../../domain/errors';
import { fingerprint, isLooser, type PurgeSettings } from '../../domain/purge/settings';
import { dayOf } from '../../domain/time';
import { purgeSettings } from '../../platform/purge/index';
import type { PurgeDayInput } from '../../workflows/purge/day';
import { runningInput } from '../runs/describe';
import { idOf } from '../runs/start';
import { steer } from '../runs/steer';
import { describeSchedule } from '../schedules/standing';
import type { Session } from '../session';

export function todaysPurgeId(session: Session): string {
  return idOf(session, { system: 'purge', key: dayOf(Date.now()) });
}

/** A forgotten `--config` means the defaults, which may delete years more than the deployment's own rules. */
export async function refuseLooserThanSchedule(session: Session, settings: PurgeSettings): Promise<void> {
  const id = idOf(session, { system: 'purge', key: 'daily' });
  const input = (await describeSchedule(session, id))?.action.args?.[0] as { settings: PurgeSettings } | undefined;
  if (!input || !isLooser(settings, input.settings, dayOf(Date.now()))) return;
  throw new TidemarkError(
    'BAD_CONFIG',
    `These settings would delete units that the Schedule ${id} keeps. Is --config missing? If you mean it, add --override-schedule.`,
  );
}

/** A scheduled purge can run all day, and must not go on under rules that have just been withdrawn. */
export async function stopOutdatedPurge(session: Session): Promise<void> {
  const { config } = session;
  const id = todaysPurgeId(session);
  const running = await runningInput<PurgeDayInput>(await session.connections.temporal(), id);
  if (!running) return;
  const wanted = config['ods.purging.enabled'] && config['ods.purging.mode'] === 'STANDARD';
  if (wanted && fingerprint(purgeSettings(config, running.settings.database)) === fingerprint(running.settings)) return;
  if (!running.scheduled) return noteRunningPurge(session);
  const { text } = await steer(session, 'cancel', id);
  session.progress.note(
    `${text} It was running under the old rules.${wanted ? ' `tidemark schedule trigger purge` starts it again.' : ''}`,
  );
}

export async function noteRunningPurge(session: Session): Promise<void> {
  const id = todaysPurgeId(session);
  if (!(await runningInput(await session.connections.temporal(), id))) return;
  session.progress.note(`${id} is running, and goes on deleting. To stop it: tidemark cancel ${id}`);
}
