import { executeChild } from '@temporalio/workflow';
import { type PurgeSettings, purgeSummary } from '../../domain/purge/settings';
import { dayOf } from '../../domain/time';
import { counted } from '../../domain/words';
import { childIdentity, unlessRunning } from '../family';
import { Steering } from '../steering';
import type { purgeDay, PurgeDayResult } from './day';

/**
 * What the Schedule starts. A Schedule adds a timestamp to ids, so the day's purge is a child under its own. The day
 * comes from the clock, not from the scheduled time: a tick that waited days for a worker should purge today.
 */
export async function purgeDaily({ settings }: { settings: PurgeSettings }): Promise<PurgeDayResult | undefined> {
  const steering = new Steering();
  const result = await steering.run(() => {
    const day = dayOf(Date.now());
    const identity = childIdentity('purge', day);
    steering.show('running', `Running ${identity.workflowId}.`);
    const args: Parameters<typeof purgeDay> = [{ settings, day, scheduled: true }];
    const staticSummary = purgeSummary(day, settings);
    return unlessRunning(executeChild<typeof purgeDay>('purgeDay', { ...identity, args, staticSummary }));
  });
  const deleted = counted(result?.report?.unitOfWorksDeleted ?? 0, 'unit');
  steering.show('done', result ? `The day's purge has deleted ${deleted}.` : "The day's purge was running already.");
  return result;
}
