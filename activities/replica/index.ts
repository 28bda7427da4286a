import type { Activities } from '../define';
import { abortInit, beginInit, finishInit } from './arch/init';
import { loadPartitions } from './arch/partitions';
import { checkSlice, fetchObject, repairSlice, saveReport } from './arch/verify';

/** These names are stored in histories, so none can change. */
export const replicaSteps = {
  beginInit,
  loadPartitions,
  finishInit,
  abortInit,
  checkSlice,
  repairSlice,
  saveReport,
  fetchObject,
};

export type ReplicaActivities = Activities<typeof replicaSteps>;
