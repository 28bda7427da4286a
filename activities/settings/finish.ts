import type { CaptureSettings } from '../../domain/settings/capture';
import { SECOND_MS } from '../../domain/time';
import type { Job } from '../job';
import { rest } from '../waiting';
import { applyApprovals } from './apply';
import { announcer, recordChanges } from './record';
import { GRANTED, SettingStore, UNRECORDED } from './store';
import { isCapturing } from './tasks';

const PATIENCE_MS = 3 * SECOND_MS;

/** Sees one setting's changes through. A running capture gets the first turn, which saves announcing them twice. */
export async function finishSetting(job: Job, { topic }: CaptureSettings, id: string): Promise<void> {
  const store = new SettingStore(job.db);
  const granted = { setting: id, ...GRANTED };
  const endMs = (await isCapturing(job)) ? Date.now() + PATIENCE_MS : 0;
  for (; Date.now() < endMs; await rest(job, 20)) {
    const waiting =
      (await store.approvals.countDocuments(granted)) ||
      (await store.settings.countDocuments({ _id: id, ...UNRECORDED }));
    if (!waiting) return;
  }
  await store.prepare();
  for await (const approval of store.approvals.find(granted).sort({ decidedDate: 1 })) {
    await applyApprovals(store, [approval], new Date(job.now()));
  }
  await recordChanges(store, [id], topic === null ? null : announcer(job.connections, topic));
}
