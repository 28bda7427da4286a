import type { ArchiveActivities } from '../../activities/archive/index';
import { CONSUMER, labelled, PATIENT, SLICE } from '../policies';

const activity = labelled<ArchiveActivities>();

export const prepareArchive = activity('prepareArchive', PATIENT, 'Check indexes and topics');
export const findNextWindow = activity('findNextWindow', SLICE, 'Announce empty windows');
export const selectCandidates = activity('selectCandidates', SLICE, 'Announce candidates');
export const runArchiver = activity('runArchiver', CONSUMER, 'Bundle candidates, until told to stop');
export const runVault = activity('runVault', CONSUMER, 'Store bundles, until told to stop');
export const beginSweep = activity('beginSweep', PATIENT, 'Wait for the archiver');
export const sweepSlice = activity('sweepSlice', SLICE, 'Archive late, failed and changed units');
export const awaitVault = activity('awaitVault', PATIENT, 'Wait for the vault');
export const summarizeArchive = activity('summarizeArchive', PATIENT, 'Count');
