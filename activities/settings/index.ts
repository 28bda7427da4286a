import type { Activities } from '../define';
import { checkSettingsSlice } from './check';
import { captureChanges } from './tasks';

export const settingsSteps = { captureChanges, checkSettingsSlice };

export type SettingsActivities = Activities<typeof settingsSteps>;
