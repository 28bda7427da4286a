import type { Config } from '../../platform/config';
import { captureSettings, hasSettingTypes } from '../../platform/settings/index';
import { type Launch, start } from '../runs/start';
import type { Standing } from '../schedules/plan';
import type { Session } from '../session';

const CAPTURE = { system: 'settings', key: 'capture' } as const;

export function settingsStandings(config: Config, database: string): Standing[] {
  const checked = hasSettingTypes(config) && config['tidemark.settings.check.enabled'];
  return [
    { ...CAPTURE, timing: null, launch: captureLaunch(config, database) },
    {
      system: 'settings',
      key: 'daily-check',
      timing: { spec: { cronExpressions: ['15 3 * * *'] }, overlap: 'SKIP' },
      launch: checked ? checkLaunch(database, true) : null,
    },
  ];
}

export function checkLaunch(database: string, scheduled: boolean): Launch {
  const [key, summary] = [scheduled ? 'daily-check' : 'check', 'Prove that approvals, settings and history agree'];
  return { system: 'settings', key, type: 'checkSettings', input: { settings: { database }, scheduled }, summary };
}

/** A worker takes approvals, so it must not wait for `schedule apply` to apply them. A running capture stays as it is. */
export async function startCapture(session: Session): Promise<void> {
  const launch = captureLaunch(session.config, (await session.connections.mongo()).databaseName);
  if (launch) await start(session, launch);
}

function captureLaunch(config: Config, database: string): Launch | null {
  if (!hasSettingTypes(config) || !config['tidemark.settings.capture.enabled']) return null;
  const input = { settings: captureSettings(config, database) };
  return { ...CAPTURE, type: 'superviseCapture', input, summary: 'Apply approvals and write the history of settings' };
}
