import { type Page, type Query, SettingReader } from '../../activities/settings/reader';
import { TidemarkError } from '../../domain/errors';
import { APPROVAL_STATUSES } from '../../domain/settings/approval';
import type { VersionView } from '../../domain/settings/views';
import { SettingTypes } from '../../platform/settings/types';
import type { Handler } from '../action';
import { type Cell, lines, minuteOf, printable, type Result, table } from '../output';
import type { Session } from '../session';
import { STREAMED, toStdout } from '../stream';
import { approvalText, brief, nameOf } from './text';

interface Options {
  json?: boolean;
  entity?: string;
  scheduled?: boolean;
  status?: string;
}

export const get: Handler<Options> = async (session, [type = '', key = ''], { entity, scheduled }) => {
  const view = await (await readerOf(session)).get(type, key, { processingEntity: entity, scheduled });
  const approver = view.approvedBy ? `, approved by ${view.approvedBy}` : '';
  const head = `${nameOf(view)}, version ${view.version}, by ${view.createdBy}${approver}, active from ${minuteOf(view.activeFromDate)}`;
  return { json: view, text: lines(head, JSON.stringify(view.payload, null, 2)) };
};

export const list: Handler<Options> = async (session, [type = ''], options) => {
  const reader = await readerOf(session);
  const show = versionTable('KEY', (view) => view.logicalUniqueKey);
  return printPages(session, options, (query) => reader.list(type, query), show, `There is no setting of ${type}.`);
};

export const history: Handler<Options> = async (session, [type = '', key = ''], options) => {
  const reader = await readerOf(session);
  const show = versionTable('STATUS', (view) => view.status);
  return printPages(session, options, (query) => reader.history(type, key, query), show, 'It has no history.');
};

export const approvals: Handler<Options> = async (session, [type, key], options) => {
  const status = APPROVAL_STATUSES.find((known) => known === options.status?.toUpperCase());
  if (!status) throw new TidemarkError('BAD_USAGE', `--status takes one of ${APPROVAL_STATUSES.join(', ')}.`);
  const reader = await readerOf(session);
  return printPages(
    session,
    options,
    (query) => reader.approvals(type, key, { ...query, status }),
    (views) => lines(...views.map(approvalText)),
    `No approval is ${status}.`,
  );
};

export async function readerOf(session: Session): Promise<SettingReader> {
  return new SettingReader(await session.job(), new SettingTypes(session.config));
}

function versionTable(head: string, first: (view: VersionView) => Cell): (views: VersionView[]) => string {
  return (views) =>
    table([
      [head, 'VERSION', 'CHANGED', 'BY', 'APPROVED BY', 'PAYLOAD'],
      ...views.map((view) => [
        first(view),
        view.version,
        minuteOf(view.createdDate),
        view.createdBy,
        view.approvedBy,
        brief(view.payload),
      ]),
    ]);
}

/** Prints all pages as one list, holding one at a time. */
async function printPages<View>(
  session: Session,
  { json, entity, scheduled }: Options,
  read: (query: Query) => Promise<Page<View>>,
  show: (views: View[]) => string,
  ifNone: string,
): Promise<Result> {
  const query = { processingEntity: entity, scheduled };
  const first = await read(query);
  if (first.next === null)
    return { json: first.settings, text: first.settings.length > 0 ? show(first.settings) : ifNone };
  async function* pieces(): AsyncGenerator<string> {
    for (let [page, opening] = [first, '[']; ; opening = ',') {
      const { settings, next } = page;
      if (settings.length > 0)
        yield json ? opening + JSON.stringify(settings).slice(1, -1) : `${printable(show(settings))}\n`;
      if (next === null) break;
      page = await read({ ...query, after: next });
    }
    if (json) yield ']\n';
  }
  await toStdout(pieces(), session.signal);
  return STREAMED;
}
