import { SettingEditor } from '../../activities/settings/editor';
import { finishSetting } from '../../activities/settings/finish';
import { SettingReader } from '../../activities/settings/reader';
import { messageOf } from '../../domain/errors';
import { withoutCredentials } from '../../domain/secrets';
import type { ChangeRequest } from '../../domain/settings/request';
import { settingId } from '../../domain/settings/setting';
import { approvalView } from '../../domain/settings/views';
import { captureSettings } from '../../platform/settings/index';
import { readJson, SettingTypes } from '../../platform/settings/types';
import type { Handler } from '../action';
import { lines, minuteOf, type Result } from '../output';
import { currentUser, type Session } from '../session';
import { approvalText, nameOf } from './text';

interface Options {
  as?: string;
  entity?: string;
  from?: number;
  scheduled?: boolean;
  requestApproval?: boolean;
}

export const put: Handler<Options> = async (session, [type = '', key = '', file = ''], options) => {
  const activeFromDate = options.from === undefined ? undefined : new Date(options.from);
  return change(session, { type, key, action: 'PUT', payload: await readJson(file), activeFromDate }, options);
};

export const remove: Handler<Options> = (session, [type = '', key = ''], options) =>
  change(session, { type, key, action: options.scheduled ? 'UNSCHEDULE' : 'DELETE' }, options);

export const approve: Handler<Options> = async (session, [id = ''], { as = currentUser() }) => {
  const { setting } = await (await editorOf(session)).decide(id, 'APPROVED', as);
  await finish(session, setting);
  const view = await new SettingReader(await session.job(), new SettingTypes(session.config)).approval(id);
  const failed = view.status === 'CONFLICT';
  const text = failed
    ? `Not applied: ${setting} has changed since this was proposed. Propose it again.`
    : `Approved${view.status === 'APPLIED' ? ' and applied' : ''}: ${approvalText(view)}`;
  return { json: view, text, failed };
};

export const reject: Handler<Options> = async (session, [id = ''], { as = currentUser() }) => {
  const view = approvalView(await (await editorOf(session)).decide(id, 'REJECTED', as));
  return { json: view, text: `Rejected: ${approvalText(view)}` };
};

async function editorOf(session: Session): Promise<SettingEditor> {
  return new SettingEditor(await session.job(), new SettingTypes(session.config));
}

async function change(session: Session, request: Omit<ChangeRequest, 'user'>, options: Options): Promise<Result> {
  const { as: user = currentUser(), entity: processingEntity, requestApproval: requiresApproval } = options;
  const view = await (await editorOf(session)).change({ ...request, user, processingEntity, requiresApproval });
  if ('approvalType' in view) {
    const how = `It waits for someone else to run: tidemark settings approve ${view.approvalId}`;
    return { json: view, text: lines(approvalText(view), how) };
  }
  await finish(session, settingId(request.type, request.key));
  const version = `version ${view.version} of ${nameOf(view)}`;
  const texts = {
    ACTIVE: `Stored ${version}.`,
    SCHEDULED: `Scheduled ${version} for ${minuteOf(view.activeFromDate)}.`,
    INACTIVE: `Deleted ${request.action === 'UNSCHEDULE' ? 'the scheduled ' : ''}${version}.`,
  };
  return { json: view, text: texts[view.status] };
}

/** The change is stored by now. Failing the command would have the user make it twice. */
async function finish(session: Session, id: string): Promise<void> {
  const job = await session.job();
  await finishSetting(job, captureSettings(session.config, job.db.databaseName), id).catch((error: unknown) =>
    session.progress.note(
      `It is stored, but capture or \`tidemark settings sync\` must finish it: ${withoutCredentials(messageOf(error))}`,
    ),
  );
}
