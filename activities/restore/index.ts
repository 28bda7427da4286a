import type { Db } from 'mongodb';
import { valueFromJson } from '../../domain/bson';
import type { JobSettings } from '../../domain/model';
import { idText } from '../../domain/unit-id';
import { modelIndexes, prepareCollections } from '../../platform/mongo/indexes';
import type { Job } from '../job';
import { Holds } from '../purge/index';
import { type Choice, unitIn, type Vault } from '../vault/index';
import { type Archived, type Outcome, type Protection, Restorer } from './restorer';

export interface RestoreResult {
  /** Units of which at least one document was put back. */
  restored: number;
  alreadyPresent: number;
  documents: number;
  keptNewer: number;
  failed: number;
  /** The first hundred. */
  failures: Array<{ id: string; problem: string }>;
  /** Versions with other contents that a newer one stands in front of, and the first hundred of them. */
  olderVersions: number;
  older: Array<{ id: string; archivedAt: Date }>;
  protectedUntil: string;
}

interface RestoreOptions {
  vault: Vault;
  target: Db;
  settings: JobSettings;
  protection: Protection;
}

const MAX_LISTED = 100;
const UNREADABLE = 'Its vault segment is missing or damaged. See `tidemark vault verify`.';

export async function restore(
  job: Job,
  pages: AsyncIterable<Choice> | Iterable<Choice>,
  { vault, target, settings, protection }: RestoreOptions,
): Promise<RestoreResult> {
  const { parent } = settings.model;
  const restorer = new Restorer(target, settings.model, protection);
  const counts = { restored: 0, alreadyPresent: 0, documents: 0, keptNewer: 0, failed: 0 };
  const result: RestoreResult = {
    ...counts,
    failures: [],
    olderVersions: 0,
    older: [],
    protectedUntil: protection.until.toISOString(),
  };
  let indexed = false;
  await new Holds(target, parent).prepare();
  for await (const { entries, passedOver } of pages) {
    result.olderVersions += passedOver.length;
    for (const { id, archivedAt } of passedOver.slice(0, MAX_LISTED - result.older.length)) {
      result.older.push({ id: idText(valueFromJson(id)), archivedAt });
    }
    for await (const bundles of vault.read(entries)) {
      job.signal.throwIfAborted();
      const readable: Archived[] = [];
      for (const { entry, json } of bundles) {
        const unit = unitIn(json);
        if (unit) readable.push({ unit, archivedAt: entry.archivedAt });
        else record(result, { id: idText(valueFromJson(entry.id)), inserted: 0, keptNewer: 0, problem: UNREADABLE });
      }
      for (const outcome of await restorer.restore(readable)) record(result, outcome);
      // In a new database the collections exist only now, and each later page looks parents up by id.
      if (!indexed && result.restored > 0) await prepareCollections(target, settings, modelIndexes(settings.model));
      indexed ||= result.restored > 0;
      job.progress({ done: result.restored + result.alreadyPresent + result.failed });
    }
  }
  return result;
}

function record(result: RestoreResult, { id, inserted, keptNewer, problem }: Outcome): void {
  result.documents += inserted;
  result.keptNewer += keptNewer;
  result[problem ? 'failed' : inserted > 0 ? 'restored' : 'alreadyPresent']++;
  if (problem && result.failures.length < MAX_LISTED) result.failures.push({ id, problem });
}
