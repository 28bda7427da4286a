import { Refusal, requireName } from './refusal';
import { ANY_ENTITY, type Edit, isVisibleTo, requireRoom, type Setting } from './setting';

/** What a caller asks for. `PUT` creates or updates, whichever fits. */
export interface ChangeRequest {
  type: string;
  key: string;
  action: Edit['action'] | 'PUT';
  user: string;
  payload?: unknown;
  processingEntity?: string;
  source?: string;
  activeFromDate?: Date;
  /** Can ask for an approval that the type does not need, but never waive one. */
  requiresApproval?: boolean;
}

export function requireNames({ key, user, processingEntity }: ChangeRequest): void {
  requireName('The key', key);
  requireName('The user', user);
  if (processingEntity !== undefined) requireName('The processing entity', processingEntity);
}

export function absent(id: string, what = 'setting'): Refusal {
  return new Refusal('absent', `There is no ${what} ${id}.`);
}

/** Refuses a request that does not fit the setting as it stands. `payload` is undefined for a delete. */
export function editFor(
  setting: Setting,
  request: ChangeRequest,
  { payload, now, ...rest }: Pick<Edit, 'changeId' | 'history'> & { payload: string | undefined; now: Date },
): Edit {
  const { _id: id, current, scheduled } = setting;
  const existing = request.action === 'UNSCHEDULE' ? scheduled : (current ?? scheduled);
  const action = request.action === 'PUT' ? (existing ? 'UPDATE' : 'CREATE') : request.action;
  if (action === 'CREATE' && existing) throw new Refusal('conflict', `${id} exists already. Update it instead.`);
  if (action !== 'CREATE' && !(existing && isVisibleTo(request.processingEntity, existing))) {
    if (request.action === 'PUT') throw new Refusal('conflict', `${id} belongs to another processing entity.`);
    throw absent(id, action === 'UNSCHEDULE' ? 'scheduled version of' : 'setting');
  }
  if (scheduled && request.activeFromDate && request.activeFromDate > now) {
    const from = scheduled.activeFromDate.toISOString();
    throw new Refusal('conflict', `${id} has a version scheduled for ${from}. Delete that one first.`);
  }
  requireRoom(setting);
  return {
    ...rest,
    action: action === 'DELETE' && !current ? 'UNSCHEDULE' : action,
    payload: payload ?? existing?.payload ?? 'null',
    // One entity's update must not hide a shared setting from the others.
    processingEntity: existing?.processingEntity ?? request.processingEntity ?? ANY_ENTITY,
    source: request.source ?? 'manual',
    activeFromDate: request.activeFromDate ?? null,
    createdBy: request.user,
  };
}
