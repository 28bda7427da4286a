import type { Job } from '../job';
import { deadLettersIn } from './capture/dead-letters';
import { positionsIn } from './capture/positions';
import { GRANTED, SettingStore, UNRECORDED } from './store';
import { isCapturing } from './tasks';

export interface SettingsStatus {
  capturing: boolean;
  pending: number;
  unapplied: number;
  unrecorded: number;
  deadLetters: number;
  positions: Array<{ processor: string; savedAt: Date | null; gap: { from: Date | null; to: Date } | null }>;
}

export async function settingsStatus(job: Job): Promise<SettingsStatus> {
  const { deployment } = job.connections;
  const { approvals, settings } = new SettingStore(job.db);
  const positions = await positionsIn(job.db).find({ deployment }).sort({ _id: 1 }).toArray();
  return {
    capturing: await isCapturing(job),
    pending: await approvals.countDocuments({ status: 'PENDING' }),
    unapplied: await approvals.countDocuments(GRANTED),
    unrecorded: await settings.countDocuments(UNRECORDED),
    deadLetters: await deadLettersIn(job.db).countDocuments({ deployment }),
    positions: positions.map(({ processor, savedAt = null, gap = null }) => ({ processor, savedAt, gap })),
  };
}
