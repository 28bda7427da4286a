import { defineSearchAttributeKey } from '@temporalio/common/lib/search-attributes';
import type { SearchAttributePair } from '@temporalio/common';
import type { System } from './names';

/** What every workflow answers to the `status` query, and keeps in its memo for when no worker runs. */
export interface WorkflowStatus {
  state: string;
  /** One sentence for an operator. */
  text: string;
  facts: Record<string, string | number>;
}

export const STATUS_QUERY = 'status';
export const PAUSE_SIGNAL = 'pause';
export const RESUME_SIGNAL = 'resume';
export const PAUSED = 'paused';

export const SEARCH_ATTRIBUTES = {
  deployment: defineSearchAttributeKey('TidemarkDeployment', 'KEYWORD'),
  system: defineSearchAttributeKey('TidemarkSystem', 'KEYWORD'),
  state: defineSearchAttributeKey('TidemarkState', 'KEYWORD'),
};

export function searchAttributes(deployment: string, system: System): SearchAttributePair[] {
  return [
    { key: SEARCH_ATTRIBUTES.deployment, value: deployment },
    { key: SEARCH_ATTRIBUTES.system, value: system },
  ];
}
