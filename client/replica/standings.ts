import { TidemarkError } from '../../domain/errors';
import { checkedTypes, summaryOf } from '../../domain/replica/settings';
import type { Config } from '../../platform/config';
import { REPLICA_URL, replicaAddress, routeOf, verifySettings } from '../../platform/replica/settings';
import type { Standing } from '../schedules/plan';

export function replicaStandings(config: Config, database: string): Standing[] {
  const identity = { system: 'replica', key: 'verify/scheduled' } as const;
  const cron = config['tidemark.replica.verify.cron'];
  const timing: Standing['timing'] = { spec: { cronExpressions: [cron] }, overlap: 'SKIP' };
  if (!config['tidemark.replica.verify.enabled']) return [{ ...identity, timing, launch: null }];
  const [types, to] = [checkedTypes(config['tidemark.replica.verify.types']), config['tidemark.replica.verify.to']];
  if (types.length === 0 || !(to ?? process.env[REPLICA_URL]?.trim())) {
    throw new TidemarkError(
      'BAD_CONFIG',
      `tidemark.replica.verify.enabled needs tidemark.replica.verify.types, and a replica: set ${REPLICA_URL} or tidemark.replica.verify.to.`,
    );
  }
  const base = { database, replica: replicaAddress(to).name, types, route: routeOf(config) };
  const settings = {
    ...verifySettings(config, base, config['tidemark.replica.verify.full'], config['tidemark.replica.verify.repair']),
    cron,
  };
  return [
    {
      ...identity,
      timing,
      launch: { ...identity, type: 'replicaVerify', input: { settings }, summary: summaryOf('verify', settings) },
    },
  ];
}
