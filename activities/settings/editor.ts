import { ObjectId } from 'mongodb';
import { type Approval, decided, proposal } from '../../domain/settings/approval';
import { payloadText } from '../../domain/settings/json';
import { absent, type ChangeRequest, editFor, requireNames } from '../../domain/settings/request';
import { edited, settingAt, settingId } from '../../domain/settings/setting';
import {
  approvalView,
  type ApprovalView,
  currentView,
  entryView,
  scheduledView,
  type VersionView,
} from '../../domain/settings/views';
import type { SettingTypes } from '../../platform/settings/types';
import type { Job } from '../job';
import { SettingStore } from './store';

/** Takes users' changes and decisions. Each is one write to one document, and capture does the rest. */
export class SettingEditor {
  private readonly store: SettingStore;

  constructor(
    private readonly job: Job,
    private readonly types: SettingTypes,
  ) {
    this.store = new SettingStore(job.db);
  }

  /** Returns the version that was written or deleted, or the approval for which the change waits. */
  async change(request: ChangeRequest): Promise<VersionView | ApprovalView> {
    const { approval, history } = this.types.require(request.type);
    requireNames(request);
    const removes = request.action === 'DELETE' || request.action === 'UNSCHEDULE';
    const payload = removes ? undefined : payloadText(request.payload);
    if (!removes) await this.types.validate(request.type, request.payload);
    const [id, changeId] = [settingId(request.type, request.key), new ObjectId().toHexString()];
    for (;;) {
      const before = (await this.store.settings.findOne({ _id: id })) ?? undefined;
      const now = new Date(this.job.now());
      const setting = settingAt(id, before, now);
      const edit = editFor(setting, request, { changeId, history, payload, now });
      if (approval || request.requiresApproval) {
        const proposed = proposal(setting, edit, now);
        await this.store.approvals.insertOne(proposed);
        return approvalView(proposed);
      }
      const after = edited(setting, edit, now);
      if (!(await this.store.advance([{ before, after }]))) continue;
      const entry = after.outbox.find((one) => one.changeId === changeId);
      if (entry) return removes ? entryView(id, entry) : (currentView(after) as VersionView);
      return scheduledView(after) ?? { ...(scheduledView(setting) as VersionView), status: 'INACTIVE' };
    }
  }

  /** Of two decisions at once, one is taken and the other refused. */
  async decide(approvalId: string, status: 'APPROVED' | 'REJECTED', user: string): Promise<Approval> {
    for (;;) {
      const found = await this.store.approvals.findOne({ _id: approvalId });
      if (!found) throw absent(approvalId, 'approval');
      const approval = decided(found, status, user, new Date(this.job.now()));
      // The event of a replacement carries the document, which saves capture a lookup.
      const { matchedCount } = await this.store.approvals.replaceOne({ _id: approvalId, status: 'PENDING' }, approval);
      if (matchedCount === 1) return approval;
    }
  }
}
