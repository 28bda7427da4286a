import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { DAY_MS } from '../../domain/time';
import type { VaultSettings } from '../../domain/vault/index';
import type { Config } from '../config/keys';
import { duration, flag, fromText } from '../config/values';
import { homeDirectory } from '../local/endpoints';

function readLocation(text: string): string | undefined {
  if (/^s3:\/\/[a-z0-9][a-z0-9.-]+(\/[^?#]*)?$/i.test(text)) return `s3${text.slice(2).replace(/\/+$/, '')}`;
  if (text === '' || /^[a-z][a-z0-9+]+:/i.test(text)) return undefined;
  return resolve(text.replace(/^~(?=\/|$)/, () => homedir()));
}

export const VAULT_KEYS = {
  'tidemark.vault.enabled': flag.prefault(true),
  'tidemark.vault.location': fromText('a directory, or a URL such as s3://bucket/prefix', readLocation).optional(),
  'tidemark.restore.protection': duration('a time from 1H to 36500D', DAY_MS / 24, 36_500 * DAY_MS).prefault('30D'),
};

export function vaultSettings(config: Config): VaultSettings {
  return { location: config['tidemark.vault.location'] ?? null };
}

/** Where this process keeps the vault, unless a job names another place. */
export function vaultLocation(config: Config): string {
  return config['tidemark.vault.location'] ?? join(homeDirectory(), 'vault', config['tidemark.name']);
}
