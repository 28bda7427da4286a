import { TidemarkError } from '../../domain/errors';
import { RATE_SIGNAL } from '../../domain/purge/settings';
import { PURGE_KEYS } from '../../platform/purge/index';
import type { Handler } from '../action';
import { describe } from '../runs/describe';
import { todaysPurgeId } from './scheduled';

export const rate: Handler<Record<'fetchSize' | 'frequency' | 'parallelism', string | undefined>> = async (
  session,
  _,
  options,
) => {
  const change = {
    fetchSize: read('fetch-size', options.fetchSize),
    frequencyMs: read('frequency', options.frequency),
    parallelism: read('parallelism', options.parallelism),
  };
  if (Object.values(change).every((value) => value === undefined)) {
    throw new TidemarkError('BAD_USAGE', 'Give at least one of --fetch-size, --frequency and --parallelism.');
  }
  const client = await session.connections.temporal();
  const workflowId = todaysPurgeId(session);
  if ((await describe(client, workflowId))?.status !== 'RUNNING') {
    throw new TidemarkError('NOT_FOUND', `${workflowId} is not running. Later purges take their rate from the config.`);
  }
  await client.workflow.getHandle(workflowId).signal(RATE_SIGNAL, change);
  return { json: { workflowId, ...change }, text: `${workflowId} takes the new rate. Later purges use the config's.` };
};

function read(name: 'fetch-size' | 'frequency' | 'parallelism', text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  const { data, error } = PURGE_KEYS[`ods.purging.${name}`].safeParse(text);
  if (error) throw new TidemarkError('BAD_USAGE', `--${name} ${error.issues[0]?.message}, not "${text}".`);
  return data;
}
