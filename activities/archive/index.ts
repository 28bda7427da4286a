import type { Activities } from '../define';
import { awaitVault, runVault } from '../vault/index';
import { runArchiver } from './archiver';
import { prepareArchive, summarizeArchive } from './run';
import { findNextWindow, selectCandidates } from './selection';
import { beginSweep, sweepSlice } from './sweep';

export const archiveSteps = {
  prepareArchive,
  findNextWindow,
  selectCandidates,
  runArchiver,
  runVault,
  beginSweep,
  sweepSlice,
  awaitVault,
  summarizeArchive,
};

export type ArchiveActivities = Activities<typeof archiveSteps>;

export { archiverGroup } from './archiver';
export { archiveIndexes } from './queries';
