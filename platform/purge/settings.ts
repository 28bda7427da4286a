import { TidemarkError } from '../../domain/errors';
import { type ExpirySettings, HOUSEKEEPING_JOBS } from '../../domain/purge/expiry';
import type { PurgeRate, PurgeSettings } from '../../domain/purge/settings';
import type { Config } from '../config/keys';
import { bundledModel, isAboutImportJobs, jobSettings } from '../config/model';
import { vaultSettings } from '../vault/index';
import { TTL_JOBS } from './keys';

const FULL_SPEED_FETCH_SIZE = 4000;

export function purgeSettings(config: Config, database: string): PurgeSettings {
  return {
    ...jobSettings(config, database),
    rules: {
      retention: config['ods.purging.retention-period'],
      // A running import job needs its journal, to process no record twice.
      terminalOnly: isAboutImportJobs(config) || config['ods.purging.terminal-unit-of-works-only'],
      archivedDependentJourneyTypes: config['ods.purging.archived-dependent-journey-types'],
      verify: config['tidemark.purge.verify'] ? { vault: vaultSettings(config), bundled: bundledModel(config) } : null,
    },
    rate: purgeRate(config),
    hours: config['tidemark.purge.hours'],
    throttle: {
      maxDeleteLatencyMs: config['tidemark.purge.max-delete-latency'],
      maxReplicationLagMs: config['tidemark.purge.max-replication-lag'],
    },
  };
}

export function expirySettings(config: Config, database: string): ExpirySettings {
  // Without archiving, no unit would ever be archived, and so none would ever expire.
  const archiving = config['ipf.archiver.candidate-selection.enabled'];
  return {
    ...jobSettings(config, database),
    server: config['tidemark.purge.ttl-database'],
    overwriteExpiresAt: config['tidemark.purge.ttl-overwrite-expires-at'],
    rules: purgeSettings(config, database).rules,
    jobs: HOUSEKEEPING_JOBS.filter((job) => config[`${TTL_JOBS}.${job}.enabled`] ?? archiving),
    archivedJourneyTypes: config['ipf.archiver.candidate-selection.eligible-journey-types'],
    documentTtlMs: config[`${TTL_JOBS}.document-ttl`],
    expiresInMaxDays: config[`${TTL_JOBS}.expires-in-max-days`],
  };
}

function purgeRate(config: Config): PurgeRate {
  return {
    // The specification's 16 is a rate. With no limit on the rate, so small a page would only be slow.
    fetchSize: config['ods.purging.fetch-size'] ?? (config['ods.purging.frequency'] === 0 ? FULL_SPEED_FETCH_SIZE : 16),
    frequencyMs: config['ods.purging.frequency'],
    parallelism: config['ods.purging.parallelism'],
  };
}

export function checkPurgeConfig(config: Config): void {
  if (!config['tidemark.purge.verify']) return;
  if (config['ods.purging.mode'] === 'TTL') {
    throw new TidemarkError(
      'BAD_CONFIG',
      'tidemark.purge.verify cannot be combined with ods.purging.mode = TTL: a TTL index deletes without asking the vault. Use STANDARD mode, or turn verify off.',
    );
  }
  if (!config['tidemark.vault.enabled']) {
    throw new TidemarkError('BAD_CONFIG', 'tidemark.purge.verify needs the vault. Set tidemark.vault.enabled = true.');
  }
}
