import type { Job } from '../../activities/job';
import { entriesNamed, indexSegments, notInVault, rangeFilter, Vault } from '../../activities/vault/index';
import { verifyVault } from '../../activities/vault/verify';
import { equalityKey, valueFromJson } from '../../domain/bson';
import { TidemarkError } from '../../domain/errors';
import { idText, readingsOf } from '../../domain/unit-id';
import { counted, figure } from '../../domain/words';
import { dataModel } from '../../platform/config/model';
import { vaultSettings } from '../../platform/vault/index';
import type { Handler } from '../action';
import { lines, table } from '../output';
import type { Session } from '../session';
import { openForReading } from '../open-vault';

const NAMED_IN_TEXT = 20;

export const verify: Handler<{ deep?: boolean; repair?: boolean }> = async (session, _, { deep = false, repair }) => {
  const job = await session.job(({ done = 0, total = 0 }) => session.progress.bar('Verifying', done, total));
  const repairFrom = repair ? dataModel(session.config).parent : undefined;
  const verdict = await verifyVault(job, await open(session, job), { deep, repairFrom });
  const { ok, segments, bundles, bytes, location, problems, queued } = verdict;
  const size = `${counted(bundles, 'bundle')} in ${counted(segments, 'segment')} (${figure(Math.ceil(bytes / 1024))} KiB) at ${location}`;
  const details = problems.map(({ segment, problem, units }) => {
    const rest = units.length > NAMED_IN_TEXT ? ', … (--json lists all)' : '';
    const named = `${counted(units.length, 'unit')}: ${units.slice(0, NAMED_IN_TEXT).join(', ')}${rest}`;
    return `  ${problem}: ${segment}\n    ${units.length > 0 ? named : 'The index has no units for it.'}`;
  });
  const remedy = repair
    ? `Queued ${counted(queued, 'unit')}; \`tidemark archive retry\` archives them again. For any others, put the files back from a backup.`
    : 'Put the files back from a backup, or add --repair to archive again the units that MongoDB still has.';
  const text = ok
    ? `The vault is sound: ${size}.`
    : lines(`${counted(problems.length, 'problem')} among ${size}:`, ...details, remedy);
  return { json: verdict, text, failed: !ok };
};

export const show: Handler<{ asOf?: number; source?: string }> = async (session, [id = ''], { asOf, source }) => {
  const { vault } = await openForReading(session, await session.job(), source);
  const { entries } = await entriesNamed(vault.catalog, dataModel(session.config).parent.collection, [id], asOf);
  if (entries.length > 1) {
    const exact = entries.map((entry) => `'${entry.id}'`).join(' or ');
    throw new TidemarkError('BAD_INPUT', `${id} may mean ids of different types. Give ${exact}.`);
  }
  for await (const [bundle] of vault.read(entries)) {
    if (bundle?.json) return { json: undefined, text: '', verbatim: bundle.json };
    throw new TidemarkError(
      'DAMAGED_DATA',
      `${bundle?.entry.segment} is missing or damaged. See \`tidemark vault verify\`.`,
    );
  }
  throw notInVault(vault, [id]);
};

export const list: Handler<{ from?: number; to?: number; limit: number; source?: string }> = async (
  session,
  ids,
  options,
) => {
  const { catalog } = (await openForReading(session, await session.job(), options.source)).vault;
  const inRange = rangeFilter(dataModel(session.config).parent.collection, { fromMs: options.from, toMs: options.to });
  const filter = ids.length > 0 ? { ...inRange, unit: { $in: ids.flatMap(readingsOf).map(equalityKey) } } : inRange;
  const [total, entries] = await Promise.all([
    catalog.count(filter),
    catalog.find(filter).sort({ finishedAt: 1 }).limit(options.limit).toArray(),
  ]);
  const bundles = entries.map(({ id, finishedAt, archivedAt, digest, segment }) => {
    return { id: idText(valueFromJson(id)), finishedAt, archivedAt, digest, segment };
  });
  const rows = bundles.map((one) => [
    one.id,
    one.finishedAt?.toISOString(),
    one.archivedAt.toISOString(),
    `${one.segment.slice(0, 26)}…`,
  ]);
  const text = lines(
    total > 0 && table([['UNIT', 'FINISHED', 'ARCHIVED', 'SEGMENT'], ...rows]),
    `${counted(total, 'bundle')}${total > bundles.length ? '; --limit shows more' : ''}.`,
  );
  return { json: { total, bundles }, text };
};

export const reindex: Handler = async (session) => {
  const job = await session.job();
  const indexed = await indexSegments(job, await open(session, job), 'all');
  const text = lines(
    `Indexed ${counted(indexed.bundles, 'bundle')} in ${counted(indexed.segments, 'segment')}.`,
    ...indexed.damaged.map((segment) => `  damaged, so not indexed: ${segment}`),
  );
  const ok = indexed.damaged.length === 0;
  return { json: { ok, ...indexed }, text, failed: !ok };
};

function open(session: Session, job: Job): Promise<Vault> {
  return Vault.open(job, vaultSettings(session.config));
}
