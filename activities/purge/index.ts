import type { Activities } from '../define';
import { closePurge, openPurge } from './day';
import { purgeSlice } from './slice';
import { expirySlice } from './ttl/stamping';
import { activateExpiry, beginExpiry, reportExpiry } from './ttl/tasks';

export const purgeSteps = { openPurge, purgeSlice, closePurge, beginExpiry, expirySlice, activateExpiry, reportExpiry };

export type PurgeActivities = Activities<typeof purgeSteps>;

export { Holds } from './holds';
export { pinnerIfExpiring } from './ttl/stamps';
