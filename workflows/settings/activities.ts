import type { SettingsActivities } from '../../activities/settings/index';
import type { CaptureTask } from '../../domain/settings/capture';
import { CONSUMER, labelled, SLICE } from '../policies';

const activity = labelled<SettingsActivities>();

export const CAPTURE: Record<CaptureTask, SettingsActivities['captureChanges']> = {
  approvals: activity('captureChanges', CONSUMER, 'Apply granted approvals, until told to stop'),
  history: activity('captureChanges', CONSUMER, 'Write history and announce, until told to stop'),
  activations: activity('captureChanges', CONSUMER, 'Activate scheduled versions, until told to stop'),
};
export const checkSettingsSlice = activity('checkSettingsSlice', SLICE, 'Compare approvals, settings and history');
