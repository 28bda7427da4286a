import { proxyActivities } from '@temporalio/workflow';
import type { ArchiveActivities } from '../../activities/archive/index';
import { CONSUMER, PATIENT, SLICE } from '../policies';

export const { findNextWindow, selectCandidates, sweepSlice } = proxyActivities<ArchiveActivities>(SLICE);
export const { prepareArchive, beginSweep, awaitVault, summarizeArchive } = proxyActivities<ArchiveActivities>(PATIENT);
export const { runArchiver, runVault } = proxyActivities<ArchiveActivities>(CONSUMER);
