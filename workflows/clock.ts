import { sleep, workflowInfo } from '@temporalio/workflow';

/** `summary` labels the timer in the UI. */
export async function sleepUntil(ms: number, summary: string): Promise<void> {
  if (ms > Date.now()) await sleep(ms - Date.now(), { summary });
}

export function historyIsFull(): boolean {
  return workflowInfo().continueAsNewSuggested;
}
