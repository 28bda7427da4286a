import { access, constants, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { gatherEvidence } from '../../activities/monitor/evidence';
import { TidemarkError } from '../../domain/errors';
import { bytesOf } from '../../platform/files';
import type { Handler } from '../action';
import { lines, table } from '../output';
import { toFile } from '../stream';
import { GENERATOR, page } from './page';
import { sectionsOf } from './sections';

export const report: Handler<{ html: string; days: number; vaultCheck: boolean }> = async (session, _, options) => {
  const file = resolve(options.html);
  await requireRoom(file);
  const job = await session.job(({ done = 0, total = 0 }) => session.progress.bar('Checking the vault', done, total));
  const evidence = await gatherEvidence(job, options.days, options.vaultCheck);
  const sections = sectionsOf(evidence);
  await toFile(file, Readable.from([page(evidence, sections)]), session.signal);
  const verdicts = sections.map(
    ({ id, state, headline, note }) => [id, { state, summary: `${headline}; ${note}` }] as const,
  );
  const rows = verdicts.map(([id, { state, summary }]) => [id, state, summary]);
  return { json: { file, sections: Object.fromEntries(verdicts) }, text: lines(table(rows), '', `Wrote ${file}`) };
};

/** Asked first, since the vault check can take long. */
async function requireRoom(file: string): Promise<void> {
  const found = await stat(file).catch(() => undefined);
  if (found && !(found.isFile() && (await isReport(file)))) {
    throw new TidemarkError('BAD_INPUT', `${file} exists already, and is no report. Give another name.`);
  }
  await access(dirname(file), constants.W_OK).catch(() => {
    throw new TidemarkError('BAD_INPUT', `Cannot write ${file}. Check the folder and its permissions.`);
  });
}

/** An empty file counts, as `mktemp` makes one. */
async function isReport(file: string): Promise<boolean> {
  for await (const start of bytesOf(file)) return start.subarray(0, 200).includes(GENERATOR);
  return true;
}
