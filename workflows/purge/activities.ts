import { proxyLocalActivities } from '@temporalio/workflow';
import type { PurgeActivities } from '../../activities/purge/index';
import { labelled, PATIENT, SLICE } from '../policies';

const activity = labelled<PurgeActivities>();

export const openPurge = activity('openPurge', PATIENT, 'Count what is to go');
export const purgeSlice = activity('purgeSlice', SLICE, 'Delete');
export const closePurge = activity('closePurge', SLICE, 'Close the report');
export const beginExpiry = activity('beginExpiry', PATIENT, 'Check the TTL rules');
export const expirySlice = activity('expirySlice', SLICE, 'Set expiry dates');
export const activateExpiry = activity('activateExpiry', PATIENT, 'Check the TTL indexes');
export const reportExpiry = activity('reportExpiry', PATIENT, "Count tomorrow's expiries");

/** Local, so that the worker that `cancel` hosts can close the report while it takes no deleting work from the queue. */
export const { closePurge: closePurgeInPlace } = proxyLocalActivities<PurgeActivities>({
  scheduleToCloseTimeout: '20s',
});
