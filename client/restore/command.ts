import { restore, type RestoreResult } from '../../activities/restore/index';
import { entriesBetween, entriesNamed, notInVault, rangeFilter } from '../../activities/vault/index';
import { TidemarkError } from '../../domain/errors';
import { counted } from '../../domain/words';
import { jobSettings } from '../../platform/config/model';
import type { Handler } from '../action';
import { lines, minuteOf, table } from '../output';
import { currentUser } from '../session';
import { openForReading } from '../open-vault';

interface Options {
  from?: number;
  to?: number;
  into?: string;
  asOf?: number;
  source?: string;
}

/** It runs in the command and not as a workflow: `--into` may hold a password, and a recovery should need no Temporal. */
export const restoreUnits: Handler<Options> = async (session, ids, { from, to, into, asOf, source }) => {
  const range = { fromMs: from, toMs: to };
  if (ids.length > 0 === (from !== undefined || to !== undefined)) {
    throw new TidemarkError('BAD_USAGE', 'Give either unit ids, or a time range with --from and --to.');
  }
  if (from !== undefined && to !== undefined && from >= to) {
    throw new TidemarkError(
      'BAD_USAGE',
      '--to must be later than --from. The range ends just before it, so one day ends at the next.',
    );
  }
  let total = 0;
  const job = await session.job(({ done = 0 }) => session.progress.bar('Restoring', done, total));
  const target = into === undefined ? job.db : await session.connections.mongo({ url: into, option: '--into' });
  const settings = jobSettings(session.config, target.databaseName);
  const { collection } = settings.model.parent;
  const { vault, damaged } = await openForReading(session, job, source);

  const { unknown, ...named } = await entriesNamed(vault.catalog, collection, ids, asOf);
  if (unknown.length > 0) throw notInVault(vault, unknown);
  total = named.entries.length || (await vault.catalog.count(rangeFilter(collection, range)));
  const pages = ids.length > 0 ? [named] : entriesBetween(vault.catalog, collection, range, asOf);
  const until = new Date(job.now() + session.config['tidemark.restore.protection']);
  const protection = { author: currentUser(), createdAt: new Date(job.now()), until };
  const result = await restore(job, pages, { vault, target, settings, protection });
  const text = lines(
    resultText(result),
    ...damaged.map((name) => `Warning: ${name} is damaged, and what it held is unknown.`),
  );
  return { json: { ...result, damagedSegments: damaged }, text, failed: result.failed > 0 || damaged.length > 0 };
};

function resultText({
  restored,
  documents,
  alreadyPresent,
  keptNewer,
  failed,
  failures,
  olderVersions,
  older,
  protectedUntil,
}: RestoreResult): string {
  return lines(
    `Restored ${counted(restored, 'unit')} (${counted(documents, 'document')}).`,
    restored > 0 &&
      `No purge deletes them before ${minuteOf(protectedUntil)}; \`tidemark hold release ID\` ends that sooner.`,
    alreadyPresent > 0 && `Present already: ${counted(alreadyPresent, 'unit')}.`,
    keptNewer > 0 && `Left as they are, since they differ from the vault's: ${counted(keptNewer, 'document')}.`,
    olderVersions > 0 &&
      lines(
        `Passed over ${counted(olderVersions, 'older version')} with other contents. To restore one, add its option:`,
        table(
          older.slice(0, 10).map(({ id, archivedAt }) => [id, `--as-of ${archivedAt.toISOString()}`]),
          '  ',
        ),
      ),
    failed > 0 &&
      lines(
        `Not restored whole: ${counted(failed, 'unit')}.`,
        table(
          failures.map(({ id, problem }) => [id, problem]),
          '  ',
        ),
      ),
  );
}
