import { z } from 'zod';
import { DEFAULT_DEPLOYMENT } from '../../domain/names';
import { ARCHIVE_KEYS } from '../archive/index';
import { IMPORT_KEYS } from '../import/index';
import { MONITORING_KEYS } from '../monitor/keys';
import { PURGE_KEYS } from '../purge/index';
import { SETTINGS_KEYS } from '../settings/index';
import { REPLICA_KEYS } from '../replica/index';
import { VAULT_KEYS } from '../vault/index';
import { MODEL_KEYS } from './model';
import { flag, matching, oneOf } from './values';

const name = matching('up to 40 letters, digits, dashes and underscores', /^[A-Za-z0-9][\w-]{0,39}$/);

/** Every setting, under its full key. docs/configuration.md lists the same ones, which a test checks. */
export const SETTINGS = z.object({
  'tidemark.name': name.prefault(DEFAULT_DEPLOYMENT),
  'tidemark.local-database': name.optional(),
  'tidemark.log-level': oneOf('debug', 'info', 'warn', 'error').optional(),
  'ods.persistence.indexing.enabled': flag.prefault(true),
  ...MODEL_KEYS,
  ...ARCHIVE_KEYS,
  ...PURGE_KEYS,
  ...VAULT_KEYS,
  ...REPLICA_KEYS,
  ...IMPORT_KEYS,
  ...SETTINGS_KEYS,
  ...MONITORING_KEYS,
});

export type Config = z.output<typeof SETTINGS>;

export const KEYS = Object.keys(SETTINGS.shape);

/** Every key under these must be known. Others may belong to an application that shares the file. */
export const OWNED_PREFIXES = ['tidemark', 'ods.purging', 'ods.summary', 'ipf.archiver', 'ipf.dps.dbchange'];
