import { MAX_PAGE } from '../../activities/settings/reader';
import { APPROVAL_STATUSES } from '../../domain/settings/approval';
import { MAX_NAME_LENGTH } from '../../domain/settings/refusal';

const text = { type: 'string' };
const name = { type: 'string', minLength: 1, maxLength: MAX_NAME_LENGTH };
const instant = { type: 'string', format: 'date-time' };
const orNull = (schema: object): object => ({ ...schema, nullable: true });
const payload = { description: "Any JSON that fits the type's schema" };

/** A field that is not known is refused, since a misspelt `requiresApproval` must not pass for none. */
export function only(properties: object, required: string[] = []): object {
  return { type: 'object', properties, ...(required.length > 0 && { required }), additionalProperties: false };
}

export const ENTITY = { processingEntity: { ...name, description: "Hides other entities' settings" } };
export const SCHEDULED = { scheduled: { type: 'boolean', description: 'The scheduled version, not the current one' } };
export const STATUS = { status: { type: 'string', enum: APPROVAL_STATUSES, default: 'PENDING' } };
export const APPROVAL_WANTED = {
  requiresApproval: { type: 'boolean', description: 'Asks for an approval. It cannot waive one that the type needs' },
};
export const PAGING = {
  limit: { type: 'integer', minimum: 1, maximum: MAX_PAGE },
  after: { ...text, description: 'The `next` of the page before' },
};
export const CHANGE = {
  payload,
  processingEntity: name,
  source: { type: 'string', enum: ['manual', 'import'] },
  activeFromDate: orNull({ ...instant, description: 'A time in the future schedules the version' }),
  ...APPROVAL_WANTED,
};
export const KEY = { logicalUniqueKey: name };

const COMMON = {
  recordType: text,
  ...KEY,
  version: { type: 'integer' },
  payload,
  processingEntity: text,
  source: text,
  activeFromDate: orNull(instant),
  activeToDate: orNull(instant),
  createdBy: text,
  createdDate: instant,
  approvalId: orNull(text),
  approvedBy: orNull(text),
};

export const MODELS = {
  Setting: only({ ...COMMON, status: { type: 'string', enum: ['ACTIVE', 'INACTIVE', 'SCHEDULED'] } }),
  Approval: only({
    ...COMMON,
    status: { type: 'string', enum: APPROVAL_STATUSES },
    approvalType: { type: 'string', enum: ['CREATE', 'UPDATE', 'DELETE'] },
    scheduledOnly: { type: 'boolean' },
    diff: { type: 'array', items: only({ path: text, from: {}, to: {} }, ['path']) },
    rejectedBy: orNull(text),
    decidedDate: orNull(instant),
  }),
  Problem: only({ error: only({ code: text, message: text }) }),
};

type Model = keyof typeof MODELS;

export function one(model: Model, description: string): object {
  return { description, $ref: `${model}#` };
}

export function page(model: Model): object {
  const settings = { type: 'array', items: { $ref: `${model}#` } };
  return { description: 'One page; `next` is null on the last', ...only({ settings, next: orNull(text) }) };
}
