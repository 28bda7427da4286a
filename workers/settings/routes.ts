import type { SettingEditor } from '../../activities/settings/editor';
import type { Query, SettingReader } from '../../activities/settings/reader';
import { Refusal } from '../../domain/settings/refusal';
import type { ChangeRequest } from '../../domain/settings/request';
import { approvalView } from '../../domain/settings/views';
import { parseInstantMs } from '../../domain/time';
import type { Right } from '../../platform/settings/keys';
import { APPROVAL_WANTED, CHANGE, ENTITY, KEY, one, only, page, PAGING, SCHEDULED, STATUS } from './schemas';

export interface Call {
  user: string;
  params: { settingType: string; settingId: string; approvalId: string };
  query: Query & Pick<ChangeRequest, 'requiresApproval'>;
  body?: Partial<Omit<ChangeRequest, 'activeFromDate'>> & { logicalUniqueKey?: string; activeFromDate?: string | null };
}

export interface Route {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  url: string;
  summary: string;
  right: Right;
  query?: object;
  body?: object;
  response: Record<number, object>;
  answer(call: Call): Promise<[status: number, body: object]>;
}

const TYPE = '/settings-objects/:settingType';
const SETTING = `${TYPE}/:settingId`;
const APPROVALS = '/settings-objects/approvals/:settingType';
const APPROVAL = '/approvals/:approvalId';

export function readRoutes(reader: SettingReader): Route[] {
  const get = (
    url: string,
    summary: string,
    query: object,
    result: object,
    read: (params: Call['params'], query: Query) => Promise<object>,
  ): Route => ({
    method: 'GET',
    url,
    summary,
    right: 'read',
    query,
    response: { 200: result },
    answer: async (call) => [200, await read(call.params, call.query)],
  });
  const listed = { ...ENTITY, ...PAGING };
  const approvals = ({ settingType, settingId }: Call['params'], query: Query): Promise<object> =>
    reader.approvals(settingType, settingId, query);
  return [
    get(TYPE, "List a type's settings", { ...listed, ...SCHEDULED }, page('Setting'), ({ settingType }, query) =>
      reader.list(settingType, query),
    ),
    get(
      SETTING,
      'Read a setting',
      { ...ENTITY, ...SCHEDULED },
      one('Setting', 'The setting'),
      ({ settingType, settingId }, query) => reader.get(settingType, settingId, query),
    ),
    get(
      `${TYPE}/history/:settingId`,
      "List a setting's history, oldest first",
      listed,
      page('Setting'),
      ({ settingType, settingId }, query) => reader.history(settingType, settingId, query),
    ),
    get(APPROVALS, "List a type's approvals", { ...listed, ...STATUS }, page('Approval'), approvals),
    get(`${APPROVALS}/:settingId`, "List a setting's approvals", { ...listed, ...STATUS }, page('Approval'), approvals),
    get(APPROVAL, 'Read an approval', {}, one('Approval', 'The approval'), ({ approvalId }) =>
      reader.approval(approvalId),
    ),
  ];
}

export function writeRoutes(editor: SettingEditor): Route[] {
  const change = (action: ChangeRequest['action'], status: number): Pick<Route, 'right' | 'response' | 'answer'> => ({
    right: 'write',
    response: { [status]: one('Setting', 'It is done'), 202: one('Approval', 'It waits for approval') },
    async answer({
      user,
      params,
      query: { scheduled, ...query },
      body: { logicalUniqueKey, activeFromDate, ...body } = {},
    }) {
      const view = await editor.change({
        ...query,
        ...body,
        type: params.settingType,
        key: logicalUniqueKey ?? params.settingId,
        action: scheduled ? 'UNSCHEDULE' : action,
        user,
        activeFromDate: typeof activeFromDate === 'string' ? instantOf(activeFromDate) : undefined,
      });
      return [view.status === 'PENDING' ? 202 : status, view];
    },
  });
  const decide = (
    verdict: 'APPROVED' | 'REJECTED',
    status: number,
    description: string,
  ): Omit<Route, 'url' | 'summary'> => ({
    method: 'POST',
    right: 'approve',
    response: { [status]: one('Approval', description) },
    answer: async ({ user, params }) => [status, approvalView(await editor.decide(params.approvalId, verdict, user))],
  });
  return [
    {
      method: 'POST',
      url: TYPE,
      summary: 'Create a setting',
      body: only({ ...KEY, ...CHANGE }, ['logicalUniqueKey', 'payload']),
      ...change('CREATE', 201),
    },
    {
      method: 'PUT',
      url: SETTING,
      summary: 'Update a setting',
      body: only(CHANGE, ['payload']),
      ...change('UPDATE', 200),
    },
    {
      method: 'DELETE',
      url: SETTING,
      summary: 'Delete a setting',
      query: { ...ENTITY, ...SCHEDULED, ...APPROVAL_WANTED },
      ...change('DELETE', 200),
    },
    {
      url: `${APPROVAL}/approve`,
      summary: "Approve someone else's change",
      ...decide('APPROVED', 202, 'Capture will make it APPLIED or CONFLICT'),
    },
    { url: `${APPROVAL}/reject`, summary: 'Reject a change', ...decide('REJECTED', 200, 'It is rejected') },
  ];
}

function instantOf(text: string): Date {
  // Java and Go write more digits than a millisecond has.
  const ms = parseInstantMs(text.replace(/(\.\d{3})\d+/, '$1'));
  if (ms !== undefined) return new Date(ms);
  throw new Refusal('invalid', 'activeFromDate must be a time such as 2030-01-01T07:30:00Z.');
}
