import { counted, escapeMarkdown } from '../words';

/** The zone that the configured database serves. Every other zone is a process of its own. */
export const DEFAULT_ZONE = 'default';

export const ROLES = ['arch', 'source', 'replica'] as const;

/** How ARCH asks the Source. */
export interface Route {
  zones: string[];
  zonesAtOnce: number;
  api: 'v1' | 'v2';
  /** For the first part of an answer, and again for each next one. */
  timeoutMs: number;
  attempts: number;
}

export interface Recheck {
  delayMs: number;
  rounds: number;
}

export interface ReplicaSettings {
  database: string;
  /** The name of the replica, which stands in for its URL. */
  replica: string;
  types: string[];
  route: Route;
}

export interface InitSettings extends ReplicaSettings {
  bytesInFlight: number;
  pendingTimeoutMs: number;
  copyIndexes: boolean;
}

export interface VerifySettings extends ReplicaSettings {
  full: boolean;
  repair: boolean;
  sampleSize: number;
  recheck: Recheck;
  /** Set in a Schedule, so that a changed one is noticed. */
  cron?: string;
}

export const TYPE_NAME = /^(?!system\.)[^$\p{Cc}]{1,200}$/u;
export const ZONE_NAME = /^\P{Cc}{1,100}$/u;
export const REPLICA_NAME = /^[\w-]{1,40}-[0-9a-f]{8}$/;
export const MAX_TYPES = 200;

/** The end of a workflow's id. */
export function workflowKey(verb: 'init' | 'verify', { types, replica }: ReplicaSettings): string {
  const named = types.join(',');
  return `${verb}/${named.length > 200 ? `${named.slice(0, 180)}+${types.length}` : named}/${replica}`;
}

export function summaryOf(verb: 'init' | 'verify', { types, replica }: ReplicaSettings): string {
  const what = types.length === 1 ? escapeMarkdown(String(types[0]).slice(0, 40)) : counted(types.length, 'type');
  return verb === 'init' ? `Load ${what} into ${replica}` : `Verify ${what} in ${replica}`;
}
