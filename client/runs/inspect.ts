import { SEARCH_ATTRIBUTES } from '../../domain/steering';
import { missingSearchAttributes } from '../../platform/temporal/connection';
import { lines, minuteOf, type Result, table } from '../output';
import type { Session } from '../session';
import { type Described, described, requireWorkflow, uiAddress } from './describe';

export interface ListOptions {
  running?: boolean;
  limit: number;
}

export async function findWorkflows(session: Session, { running, limit }: ListOptions): Promise<Described[]> {
  const client = await session.connections.temporal();
  // Until the first workflow starts, the attribute is not there to search by.
  if ((await missingSearchAttributes(client))?.length) return [];
  const ours = `${SEARCH_ATTRIBUTES.deployment.name} = '${session.deployment}'`;
  const query = `${ours} AND ExecutionStatus ${running ? "= 'Running'" : "!= 'ContinuedAsNew'"}`;
  const found: Described[] = [];
  for await (const info of client.workflow.list({ query, pageSize: Math.min(limit, 1000) })) {
    if (found.push(described(info)) === limit) break;
  }
  return found;
}

export function workflowTable(workflows: Described[], indent = ''): string {
  const rows = workflows.map((one) => [one.workflowId, one.status.toLowerCase(), minuteOf(one.startedAt), one.text]);
  return table([['WORKFLOW', 'STATUS', 'STARTED', 'LAST SAID'], ...rows], indent);
}

export async function list(session: Session, _: string[], options: ListOptions): Promise<Result> {
  const workflows = await findWorkflows(session, options);
  const more = workflows.length === options.limit && `These are the latest ${options.limit}; --limit shows more.`;
  return { json: workflows, text: workflows.length > 0 ? lines(workflowTable(workflows), more) : 'No workflows.' };
}

export async function workflowStatus(session: Session, id: string): Promise<Result> {
  const workflow = await requireWorkflow(session, id);
  const ui = await uiAddress(session, workflow.workflowId);
  const activities = workflow.activities.map(({ name, attempt, lastFailure, progress }) => {
    const retrying = lastFailure ? `, attempt ${attempt} after: ${lastFailure}` : '';
    return ['doing', `${name}${progress ? ` ${JSON.stringify(progress)}` : ''}${retrying}`];
  });
  const rows = [
    ['started', minuteOf(workflow.startedAt)],
    [workflow.closedAt ? 'ended' : undefined, minuteOf(workflow.closedAt)],
    ...Object.entries(workflow.facts ?? {}),
    ...activities,
    [ui && 'in the UI', ui],
  ];
  const heading = `${workflow.workflowId} is ${workflow.status.toLowerCase()}. ${workflow.text ?? 'No worker has taken it.'}`;
  return { json: workflow, text: lines(heading, table(rows, '  ')) };
}
