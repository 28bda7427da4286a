import { requireFormat } from '../../domain/errors';
import type { Approval } from '../../domain/settings/approval';
import { edited, FORMAT, type Setting, settingAt } from '../../domain/settings/setting';
import { batchesOf, dueBy, type SettingStore, type Step } from './store';

type Pair = [Approval, Setting | undefined];

/** Applies granted approvals, each for another setting, or ends them as conflicts. It can run twice, even at once. */
export async function applyApprovals(store: SettingStore, approvals: Approval[], now: Date): Promise<void> {
  const left = new Map(approvals.map((approval) => [approval.setting, approval]));
  const lost: Approval[] = [];
  const settle = async (pairs: Pair[]): Promise<void> => {
    if (!(await applyTo(store, pairs, now))) lost.push(...pairs.map(([approval]) => approval));
  };
  if (left.size === 0) return;
  let found: Pair[] = [];
  for await (const settings of store.settingsOf([...left.keys()])) {
    if (found.length > 0) await settle(found);
    found = settings.map((setting) => [left.get(setting._id) as Approval, setting]);
    for (const { _id } of settings) left.delete(_id);
  }
  await settle([...found, ...[...left.values()].map((approval): Pair => [approval, undefined])]);
  await applyApprovals(store, lost, now);
}

/** False if another writer came between the read and the write. */
async function applyTo(store: SettingStore, pairs: Pair[], now: Date): Promise<boolean> {
  const steps: Step[] = [];
  const stale: string[] = [];
  for (const [approval, before] of pairs) {
    requireFormat(`The approval ${approval._id}`, approval.format, FORMAT);
    if (!approval.decidedBy) throw new Error(`The approval ${approval._id} does not say who granted it.`);
    const setting = settingAt(approval.setting, before, now);
    if (setting.revision === approval.baseRevision) {
      const edit = Object.assign({ changeId: approval._id }, approval);
      steps.push({ before, after: edited(setting, edit, now, approval.decidedBy) });
    } else if (!setting.outbox.some(({ approvalId }) => approvalId === approval._id)) stale.push(approval._id);
  }
  // An approval becomes APPLIED before its entry leaves the outbox, so one that was applied cannot match here.
  await store.endApprovals(stale, 'CONFLICT');
  return store.advance(steps);
}

/** Readers see a scheduled version from its time on in any case. This is what gets it recorded and announced. */
export async function activateDue(store: SettingStore, now: Date): Promise<void> {
  for await (const due of batchesOf(store.settings.find({ ...dueBy(now), format: FORMAT }), 1000)) {
    await store.advance(due.map((before) => ({ before, after: settingAt(before._id, before, now) })));
  }
}
