import type { Job } from '../activities/job';
import { indexSegments, Vault } from '../activities/vault/index';
import { TidemarkError } from '../domain/errors';
import { vaultSettings } from '../platform/vault/index';
import type { Session } from './session';

/**
 * Opens the vault for reading, with its index brought up to date. It reads the bundles of this database; or, where
 * there are none, as after a disaster, those of the only other one.
 */
export async function openForReading(
  session: Session,
  job: Job,
  source: string | undefined,
): Promise<{ vault: Vault; damaged: string[] }> {
  const settings = vaultSettings(session.config);
  const whole = await Vault.open(job, settings);
  const { damaged } = await indexSegments(job, whole, 'unknown');
  const [own, known] = [job.db.databaseName, await whole.catalog.databases()];
  const [only, second] = known;
  const chosen = source ?? (only === undefined || known.includes(own) ? own : second === undefined ? only : undefined);
  const choices = `The vault has bundles from ${known.join(', ') || 'no database'}`;
  if (chosen === undefined || (source !== undefined && !known.includes(source))) {
    throw new TidemarkError('BAD_USAGE', `${choices}. Name one of them with --source.`);
  }
  if (source === undefined && (chosen !== own || second !== undefined)) {
    session.progress.note(`${choices}. Reading those from ${chosen}; --source chooses.`);
  }
  return { vault: await Vault.open(job, settings, chosen), damaged };
}
