import type { Db } from 'mongodb';
import { Journal } from '../../activities/import/journal';
import { type JobDocument, reportOf } from '../../activities/import/jobs';
import { Uploads } from '../../activities/import/uploads';
import { TidemarkError } from '../../domain/errors';
import { type Entry, openRecords } from '../../domain/import/files/index';
import { totalsText } from '../../domain/import/job';
import type { JournalEntry } from '../../domain/import/journal';
import { JOURNAL_COLUMNS, journalRows, journeyText } from '../../domain/import/journal-views';
import { counted, csvLine } from '../../domain/words';
import type { Handler } from '../action';
import { lines, printable } from '../output';
import { STREAMED, toNewFile, toStdout } from '../stream';
import type { TenantOption } from './inputs';
import { findJob, jobJson } from './jobs';

interface JournalOptions extends TenantOption {
  errors?: boolean;
  csv?: string | true;
  failed?: string;
  json?: boolean;
}

type Entries = AsyncIterable<JournalEntry>;

export const journal: Handler<JournalOptions> = async (session, [given = ''], options) => {
  const { csv, failed, json } = options;
  if (csv === true && json)
    throw new TidemarkError('BAD_USAGE', '--csv and --json cannot share stdout. Give --csv a file.');
  const [job, db] = [await findJob(session, given, options), await session.connections.mongo()];
  const entries = new Journal(db).entries(job._id, { errorsOnly: options.errors });
  const count = { records: 0 };
  if (failed !== undefined && job.totals.errors > 0)
    await toNewFile(failed, failedRecords(db, job._id, count), session.signal);
  if (typeof csv === 'string') await toNewFile(csv, asCsv(entries, '\uFEFF'), session.signal);
  else if (csv || failed === undefined) {
    await toStdout(csv ? asCsv(entries) : json ? asJson(job, entries) : asText(job, entries), session.signal);
    return STREAMED;
  }
  const text = lines(
    csv !== undefined && `Wrote the journal to ${csv}.`,
    failed !== undefined &&
      (count.records > 0
        ? `Wrote ${counted(count.records, 'failed record')} to ${failed}.`
        : 'No record has failed, so no file of them was written.'),
  );
  return {
    json: {
      ...jobJson(job),
      csv: csv ?? null,
      failed: count.records > 0 ? failed : null,
      failedRecords: count.records,
    },
    text,
  };
};

async function* asText(job: JobDocument, entries: Entries): AsyncGenerator<string> {
  for await (const entry of entries) yield `${printable(journeyText(entry))}\n`;
  const report = reportOf(job);
  const waiting = report.pending > 0 ? `, ${report.pending} waiting` : '';
  yield `${report.status}${job.dryRun ? ' (dry run)' : ''}: ${counted(report.total, 'record')}; ${totalsText(report)}${waiting}.\n`;
}

async function* asJson(job: JobDocument, entries: Entries): AsyncGenerator<string> {
  yield `${JSON.stringify(jobJson(job)).slice(0, -1)},"records":[`;
  let separator = '\n';
  for await (const {
    _id: sourceId,
    sourceRecordOrder,
    position,
    title,
    outcome,
    error,
    steps,
    actionDate,
  } of entries) {
    yield (
      separator + JSON.stringify({ sourceId, sourceRecordOrder, position, title, outcome, error, steps, actionDate })
    );
    separator = ',\n';
  }
  yield '\n]}\n';
}

/** Excel reads a file as UTF-8 only if it has a byte-order mark. */
async function* asCsv(entries: Entries, mark = ''): AsyncGenerator<string> {
  yield mark + csvLine([...JOURNAL_COLUMNS]);
  for await (const entry of entries) {
    yield journalRows(entry)
      .map((row) => csvLine(JOURNAL_COLUMNS.map((column) => row[column])))
      .join('');
  }
}

/** The journal and the file are in the same order, so one pass over each finds them. */
async function* failedRecords(db: Db, jobId: string, count: { records: number }): AsyncGenerator<Buffer> {
  const errors = new Journal(db).entries(jobId, { errorsOnly: true });
  const file = await openRecords(new Uploads(db).read(jobId));
  const chosen: Array<Pick<Entry, 'raw'>> = [];
  let [order, wanted] = [0, await errors.next()];
  for await (const entries of file.entries) {
    for (const entry of entries) {
      if (wanted.done || order++ < wanted.value.sourceRecordOrder) continue;
      // A copy, which lets go of the parsed record and of the rest of the file.
      const bytes = Buffer.from(entry.raw());
      if (bytes.length > 0) chosen.push({ raw: () => bytes });
      wanted = await errors.next();
    }
    if (wanted.done) break;
  }
  count.records = chosen.length;
  yield file.rewrite(chosen);
}
