import { messageOf, requireFormat, TidemarkError } from '../../domain/errors';
import type { Message } from '../../domain/parts';
import { FORMAT, historyRows, type Setting } from '../../domain/settings/setting';
import { notification } from '../../domain/settings/views';
import type { Connections } from '../../platform/connections';
import { DURABLE } from './capture/source';
import type { SettingStore } from './store';

export type Announce = (messages: Message[]) => Promise<void>;
type Outbox = Pick<Setting, '_id' | 'format' | 'outbox'>;

const PARTITIONS = 4;

/** Pays what the outboxes of some settings owe, and only then empties them. */
export async function recordChanges(store: SettingStore, ids: string[], announce: Announce | null): Promise<void> {
  for await (const found of store.settingsOf<Outbox>(ids, { ...DURABLE, projection: { format: 1, outbox: 1 } })) {
    const settings = found.filter(({ outbox }) => outbox.length > 0);
    if (settings.length === 0) continue;
    for (const { _id, format } of settings) requireFormat(`The setting ${_id}`, format, FORMAT);
    const [entries, rows] = [settings.flatMap(({ outbox }) => outbox), settings.flatMap(historyRows)];
    const approvalIds = entries.flatMap(({ approvalId }) => approvalId ?? []);
    await store.addToHistory(rows);
    await store.endApprovals(approvalIds, 'APPLIED');
    await announce?.(settings.flatMap(messagesOf));
    await store.settings.updateMany(
      { _id: { $in: settings.map(({ _id }) => _id) } },
      { $pull: { outbox: { changeId: { $in: entries.map(({ changeId }) => changeId) } } } },
    );
  }
}

function messagesOf({ _id, outbox }: Outbox): Message[] {
  return outbox
    .filter(({ action }) => action !== null)
    .map((entry) => ({ key: _id, value: Buffer.from(JSON.stringify(notification(_id, entry))), headers: {} }));
}

/** Connects, and creates the topic, with the first message. */
export function announcer(connections: Connections, topic: string): Announce {
  let created: Promise<void> | undefined;
  return async (messages) => {
    try {
      const kafka = await connections.kafka();
      await (created ??= kafka.ensureTopics([topic], PARTITIONS));
      await kafka.publisher(topic).publish(messages);
    } catch (error) {
      created = undefined;
      throw new TidemarkError('SERVER_UNAVAILABLE', `Cannot publish to ${topic}: ${messageOf(error)}`, {
        cause: error,
      });
    }
  };
}
