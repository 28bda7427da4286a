import type { Activities } from '../define';
import { dispatchSlice } from './dispatch';
import { finishJob, markJob } from './lifecycle';
import { parseFile } from './parse';

export const importSteps = { parseFile, markJob, dispatchSlice, finishJob };

export type ImportActivities = Activities<typeof importSteps>;
