import type { ReplicaActivities } from '../../activities/replica/index';
import { labelled, PATIENT, SLICE } from '../policies';

const activity = labelled<ReplicaActivities>();

// A slice waits out timeouts and attempts, which may be long, so most of these are patient.
export const beginInit = activity('beginInit', PATIENT, 'Check both sides, and call initLoad');
export const loadPartitions = activity('loadPartitions', PATIENT, 'Load partitions');
export const finishInit = activity('finishInit', PATIENT, 'Copy the indexes, and release the Source');
/** The Source forgets a loading by itself, so an outage must not keep a workflow from ending. */
export const abortInit = activity('abortInit', { ...SLICE, retry: { maximumAttempts: 3 } }, 'Call abort');
export const checkSlice = activity('checkSlice', PATIENT, 'Compare');
export const repairSlice = activity('repairSlice', PATIENT, 'Repair from a fresh read');
export const saveReport = activity('saveReport', SLICE, 'Write the report');
export const fetchObject = activity('fetchObject', PATIENT, 'Fetch one object');
