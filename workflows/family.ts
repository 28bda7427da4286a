import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import { type ChildWorkflowOptions, workflowInfo } from '@temporalio/workflow';
import { DEFAULT_DEPLOYMENT, type System, workflowId } from '../domain/names';
import { SEARCH_ATTRIBUTES, searchAttributes } from '../domain/steering';

/** The id and search attributes of a child in its parent's deployment. */
export function childIdentity(system: System, key: string): ChildWorkflowOptions {
  const deployment = workflowInfo().typedSearchAttributes.get(SEARCH_ATTRIBUTES.deployment) ?? DEFAULT_DEPLOYMENT;
  return {
    workflowId: workflowId(deployment, system, key),
    typedSearchAttributes: searchAttributes(deployment, system),
  };
}

/** Undefined when a workflow with the child's id is running already. */
export async function unlessRunning<T>(child: Promise<T>): Promise<T | undefined> {
  try {
    return await child;
  } catch (error) {
    if (error instanceof WorkflowExecutionAlreadyStartedError) return undefined;
    throw error;
  }
}
