export const DEFAULT_DEPLOYMENT = 'default';

export const SYSTEMS = ['archive', 'purge', 'import', 'settings', 'replica'] as const;
export type System = (typeof SYSTEMS)[number];

/** The type of setting whose payloads are import's job profiles. */
export const JOB_PROFILE_TYPE = 'jobProfile';

/** The name of a topic, consumer group or task queue in a deployment. */
export function sharedName(deployment: string, name: string): string {
  return deployment === DEFAULT_DEPLOYMENT ? name : `${deployment}.${name}`;
}

export function taskQueue(deployment: string, system: System): string {
  return sharedName(deployment, `tidemark-${system}`);
}

/** The id of a workflow or Schedule in a deployment. The replica's keys begin with what they do, as `init/` does. */
export function workflowId(deployment: string, system: System, key: string): string {
  return `${deployment === DEFAULT_DEPLOYMENT ? '' : `${deployment}/`}${system === 'replica' ? '' : `${system}/`}${key}`;
}
