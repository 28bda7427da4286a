import { readBundleHead } from '../../domain/archive/index';
import { sharedName } from '../../domain/names';
import type { Reassembled } from '../../domain/parts';
import { sha256 } from '../../domain/sha256';
import type { JobSettings } from '../../domain/model';
import type { VaultSettings } from '../../domain/vault/index';
import { fitsOnOneLine } from '../../domain/vault/segment';
import type { Job } from '../job';
import { awaitConsumers } from '../waiting';
import { type Bundle, unlessMalformed, Vault } from './vault';

export interface VaultWork {
  settings: JobSettings & { bundlesTopic: string; vault: VaultSettings | null };
}

/** Each fetch becomes a segment, so the broker is asked to gather a good amount first. */
const FETCH = { minBytes: 8 * 1024 * 1024, maxBytes: 16 * 1024 * 1024, maxWaitMs: 1000 };

export function vaultGroup(job: Job): string {
  return sharedName(job.connections.deployment, 'tidemark-vault');
}

/** Stores every bundle, until it is cancelled. Offsets are committed only after a segment and its index are durable. */
export async function runVault(job: Job, { settings }: VaultWork): Promise<void> {
  if (!settings.vault) return;
  const vault = await Vault.open(job, settings.vault);
  await vault.catalog.prepare();
  const kafka = await job.connections.kafka();
  await kafka.consume({
    topic: settings.bundlesTopic,
    groupId: vaultGroup(job),
    signal: job.signal,
    fetch: FETCH,
    onFetch: () => job.progress(),
    async handle({ messages }) {
      const bundles: Bundle[] = [];
      for (const message of messages) {
        const json = message.value;
        const head = message.intact && fitsOnOneLine(json) && unlessMalformed(() => readBundleHead(json));
        if (head) bundles.push({ head, json });
        else await reject(job, vault, message);
      }
      await vault.add(bundles);
    },
  });
  job.signal.throwIfAborted();
}

export function awaitVault(job: Job, { settings }: VaultWork): Promise<void> {
  return awaitConsumers(job, settings.bundlesTopic, vaultGroup(job));
}

async function reject(job: Job, vault: Vault, { value, offset }: Reassembled): Promise<void> {
  const name = `rejected/${sha256(value)}`;
  await vault.store.put(name, value);
  job.log.warn({ offset, savedAs: name }, 'Set aside a message that is not a valid bundle');
}
