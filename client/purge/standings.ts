import { HOUSEKEEPING_JOBS } from '../../domain/purge/expiry';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../domain/time';
import type { Config } from '../../platform/config';
import { expirySettings, purgeSettings } from '../../platform/purge/index';
import type { Standing } from '../schedules/plan';

export function purgeStandings(config: Config, database: string): Standing[] {
  const mode = config['ods.purging.enabled'] ? config['ods.purging.mode'] : null;
  const daily = { system: 'purge', key: 'daily' } as const;
  const input = { settings: purgeSettings(config, database) };
  return [
    {
      ...daily,
      // Yesterday's purge may still be handing over. The day in the child's id is what prevents a double.
      timing: { spec: { cronExpressions: ['0 0 * * *'] }, overlap: 'ALLOW_ALL' },
      launch: mode === 'STANDARD' ? { ...daily, type: 'purgeDaily', input, summary: "Start the day's purge" } : null,
    },
    ...housekeeping(config, database, mode === 'TTL'),
  ];
}

function housekeeping(config: Config, database: string, enabled: boolean): Standing[] {
  const settings = expirySettings(config, database);
  // Hourly, and for the first time a minute from now.
  const offset = (Math.ceil((Date.now() + MINUTE_MS) / SECOND_MS) * SECOND_MS) % HOUR_MS;
  return HOUSEKEEPING_JOBS.map((job) => {
    const identity = { system: 'purge', key: `ttl/${job}` } as const;
    const input = { settings, tasks: [job] };
    const summary = `TTL housekeeping: ${job}`;
    return {
      ...identity,
      timing: { spec: { intervals: [{ every: HOUR_MS, offset }] }, overlap: 'SKIP' },
      launch: enabled && settings.jobs.includes(job) ? { ...identity, type: 'maintainExpiry', input, summary } : null,
    };
  });
}
