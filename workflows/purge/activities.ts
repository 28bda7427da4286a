import { proxyActivities, proxyLocalActivities } from '@temporalio/workflow';
import type { PurgeActivities } from '../../activities/purge/index';
import { PATIENT, SLICE } from '../policies';

export const { purgeSlice, closePurge, expirySlice } = proxyActivities<PurgeActivities>(SLICE);
export const { openPurge, beginExpiry, activateExpiry, reportExpiry } = proxyActivities<PurgeActivities>(PATIENT);

/** Local, so that the worker that `cancel` hosts can close the report while it takes no deleting work from the queue. */
export const { closePurge: closePurgeInPlace } = proxyLocalActivities<PurgeActivities>({
  scheduleToCloseTimeout: '20s',
});
