import { archiveSettings } from '../../platform/archive/index';
import type { Config } from '../../platform/config';
import type { Standing } from '../schedules/plan';

export function archiveStandings(config: Config, database: string): Standing[] {
  const enabled = config['ipf.archiver.candidate-selection.enabled'];
  const input = { settings: archiveSettings(config, database) };
  const continuous = { system: 'archive', key: 'continuous' } as const;
  const sweep = { system: 'archive', key: 'sweep' } as const;
  return [
    {
      ...continuous,
      timing: null,
      launch: enabled
        ? {
            ...continuous,
            type: 'archiveContinuously',
            input,
            summary: 'Archive each hour as it leaves the grace period',
          }
        : null,
    },
    {
      ...sweep,
      // On the half hour, away from the selection of each new window.
      timing: { spec: { intervals: [{ every: '1h', offset: '30m' }] }, overlap: 'SKIP' },
      launch: enabled
        ? { ...sweep, type: 'archiveSweep', input, summary: 'Archive late, failed and changed units of closed windows' }
        : null,
    },
  ];
}
