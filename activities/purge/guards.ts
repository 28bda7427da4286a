import { TidemarkError } from '../../domain/errors';
import { fingerprint, type PurgeSettings } from '../../domain/purge/settings';
import { isMisspelling } from '../../domain/spelling';
import { type Config, defaultConfig } from '../../platform/config';
import { supportsTransactions } from '../../platform/mongo/connection';
import { allOf, isUnset } from '../../platform/mongo/filters';
import { filterOf } from '../../platform/mongo/keyset';
import { noneHas } from '../../platform/mongo/model-check';
import { purgeSettings } from '../../platform/purge/index';
import type { Job } from '../job';
import { candidateQueries, type Selection } from './queries';
import { ExpiryStore } from './ttl/state';

const refusal = (message: string): TidemarkError => new TidemarkError('BAD_CONFIG', message);

export async function requireTransactions(job: Job): Promise<void> {
  if (await supportsTransactions(job.db)) return;
  throw refusal(
    'A STANDARD purge deletes in transactions, which a standalone MongoDB lacks. Run it as a replica set (one member is enough), or use ods.purging.mode = TTL.',
  );
}

export async function refuseActiveExpiry(job: Job, { model }: PurgeSettings): Promise<void> {
  if (!(await new ExpiryStore(job.db, model.parent).inUse())) return;
  throw refusal(
    `TTL indexes are still deleting from ${model.parent.collection}, whatever a STANDARD purge would decide. Run \`tidemark schedule apply\` with this config, which removes them.`,
  );
}

/**
 * Someone who lengthens the retention and restarts the workers must not lose data to a Schedule they forgot. A worker
 * whose config says nothing about purging has no view.
 */
export function refuseOutdatedSchedule({ connections: { config } }: Job, scheduled: PurgeSettings): void {
  const rulesOf = (one: Config): string =>
    `${one['ods.purging.mode']} ${fingerprint(purgeSettings(one, scheduled.database))}`;
  const hasNoView = !config['ods.purging.enabled'] && rulesOf(config) === rulesOf(defaultConfig());
  if (hasNoView || rulesOf(config) === `STANDARD ${fingerprint(scheduled)}`) return;
  throw refusal(
    "The Schedule's purge rules differ from this worker's config, so it stopped. Run `tidemark schedule apply` with the config that should hold, and restart the workers with it.",
  );
}

/** With `[PAYMNET]` in the list, or the wrong field named, every unarchived PAYMENT would go. */
export async function refuseMisspeltTypes(job: Job, purge: Selection): Promise<void> {
  const { model, rules } = purge.settings;
  const { collection, journeyType, archivedAt } = model.parent;
  const listed = rules.archivedDependentJourneyTypes;
  if (listed.length === 0 || rules.verify) return;
  if (await noneHas(job.db.collection(collection), journeyType)) {
    throw refusal(
      `No document in ${collection} has ${journeyType}, so ods.purging.archived-dependent-journey-types would protect nothing. Correct tidemark.model.parent.journey-type, or empty the list.`,
    );
  }
  for (const query of candidateQueries(job, purge)) {
    const types: unknown[] = await query.collection.distinct(journeyType, allOf(filterOf(query), isUnset(archivedAt)));
    for (const type of types.filter((one) => typeof one === 'string')) {
      const meant = listed.find((one) => isMisspelling(one, type));
      if (meant === undefined) continue;
      throw refusal(
        `ods.purging.archived-dependent-journey-types has "${meant}", but unarchived units of type "${type}" would be deleted. Did you mean "${type}"? Correct the list, or add that type to it.`,
      );
    }
  }
}
