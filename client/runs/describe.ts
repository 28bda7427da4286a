import { type Client, WorkflowNotFoundError } from '@temporalio/client';
import { defaultPayloadConverter } from '@temporalio/common';
import { TidemarkError } from '../../domain/errors';
import { DEFAULT_DEPLOYMENT, type System } from '../../domain/names';
import { SEARCH_ATTRIBUTES, type WorkflowStatus } from '../../domain/steering';
import type { Session } from '../session';

export interface Described extends Partial<WorkflowStatus> {
  workflowId: string;
  type: string;
  /** Temporal's word: RUNNING, COMPLETED, CANCELLED, FAILED or TERMINATED. */
  status: string;
  startedAt: Date;
  closedAt: Date | null;
}

export interface Detailed extends Described {
  runId: string;
  system: System | undefined;
  taskQueue: string;
  activities: Array<{ name: string; attempt: number; lastFailure: string | null; progress: unknown }>;
}

interface Info {
  workflowId: string;
  type: string;
  status: { name: string };
  startTime: Date;
  closeTime?: Date;
  memo?: Record<string, unknown>;
}

export function described({ workflowId, type, status, startTime, closeTime, memo }: Info): Described {
  const shown = memo?.status as WorkflowStatus | undefined;
  return { workflowId, type, status: status.name, ...shown, startedAt: startTime, closedAt: closeTime ?? null };
}

/** Reads the memo and not the status query, so it needs no worker. */
export async function describe(client: Client, workflowId: string): Promise<Detailed | undefined> {
  try {
    const info = await client.workflow.getHandle(workflowId).describe();
    const activities = (info.raw.pendingActivities ?? []).map((activity) => {
      const [heartbeat] = activity.heartbeatDetails?.payloads ?? [];
      return {
        name: activity.activityType?.name ?? '',
        attempt: activity.attempt ?? 1,
        lastFailure: activity.lastFailure?.message ?? null,
        progress: (heartbeat && defaultPayloadConverter.fromPayload(heartbeat)) ?? null,
      };
    });
    const system = info.typedSearchAttributes.get(SEARCH_ATTRIBUTES.system) as System | undefined;
    return { ...described(info), runId: info.runId, system, taskQueue: info.taskQueue, activities };
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return undefined;
    throw error;
  }
}

/** A deployment's prefix may be left off the id. */
export async function requireWorkflow(session: Session, id: string): Promise<Detailed> {
  const { deployment } = session;
  const full = deployment === DEFAULT_DEPLOYMENT || id.startsWith(`${deployment}/`) ? id : `${deployment}/${id}`;
  const found = id === '' ? undefined : await describe(await session.connections.temporal(), full);
  if (found) return found;
  throw new TidemarkError('NOT_FOUND', `There is no workflow ${full}. \`tidemark list\` shows the recent ones.`);
}

/** What a workflow was started with, if it is running. */
export async function runningInput<T>(client: Client, workflowId: string): Promise<T | undefined> {
  const found = await describe(client, workflowId);
  if (found?.status !== 'RUNNING') return undefined;
  const { history } = await client.workflowService.getWorkflowExecutionHistory({
    namespace: client.options.namespace,
    execution: { workflowId, runId: found.runId },
    maximumPageSize: 1,
  });
  const [input] = history?.events?.[0]?.workflowExecutionStartedEventAttributes?.input?.payloads ?? [];
  return input && defaultPayloadConverter.fromPayload<T>(input);
}

/** The workflow's page in the local server's UI. */
export async function uiAddress(session: Session, workflowId: string): Promise<string | undefined> {
  const { ui, namespace } = await session.connections.endpoints.temporal();
  return ui && `${ui}/namespaces/${namespace}/workflows/${encodeURIComponent(workflowId)}`;
}
