import { isDeepStrictEqual } from 'node:util';
import { WorkflowExecutionAlreadyStartedError, type WorkflowStartOptions } from '@temporalio/client';
import { type System, taskQueue, workflowId } from '../../domain/names';
import { searchAttributes } from '../../domain/steering';
import { registerSearchAttributes } from '../../platform/temporal/connection';
import { isPolled } from '../../platform/temporal/pollers';
import type * as workflows from '../../workflows/index';
import type { Result } from '../output';
import type { Session } from '../session';

type Workflows = typeof workflows;

export type Launch = {
  [Type in keyof Workflows]: {
    system: System;
    /** The business key, which ends the workflow's id. */
    key: string;
    type: Type;
    input: Parameters<Workflows[Type]>[0];
    summary: string;
  };
}[keyof Workflows];

export function idOf(session: Session, { system, key }: Pick<Launch, 'system' | 'key'>): string {
  return workflowId(session.deployment, system, key);
}

export function startOptions(session: Session, launch: Launch): WorkflowStartOptions {
  return {
    workflowId: idOf(session, launch),
    taskQueue: taskQueue(session.deployment, launch.system),
    args: [launch.input],
    staticSummary: launch.summary,
    typedSearchAttributes: searchAttributes(session.deployment, launch.system),
  };
}

/** Returns false if a workflow with that id is running already. */
export async function start(session: Session, launch: Launch): Promise<boolean> {
  const client = await session.connections.temporal();
  await registerSearchAttributes(client);
  try {
    await client.workflow.start(launch.type, startOptions(session, launch));
    return true;
  } catch (error) {
    if (error instanceof WorkflowExecutionAlreadyStartedError) return false;
    throw error;
  }
}

/** Compares as they would be after a trip through Temporal. */
export function sameJson(a: unknown, b: unknown): boolean {
  return isDeepStrictEqual(JSON.parse(JSON.stringify([a])), JSON.parse(JSON.stringify([b])));
}

export async function detached(session: Session, launch: Pick<Launch, 'system' | 'key'>): Promise<Result> {
  const id = idOf(session, launch);
  await noteIfUnserved(session, launch.system);
  return { json: { workflowId: id }, text: id };
}

export async function noteIfUnserved(session: Session, system: System): Promise<void> {
  if (await isPolled(await session.connections.temporal(), taskQueue(session.deployment, system))) return;
  session.progress.note(`No ${system} worker is running, so its work waits. Start one with \`tidemark worker\`.`);
}
