import { TidemarkError } from '../errors';
import { OWN_COLLECTIONS } from '../model';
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
  pins?: Pins;
}

/** By zone, what a run found there at its start. A zone refuses a call whose pin is not that of what it serves now. */
export type Pins = Record<string, string>;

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
const MAX_TYPES = 200;

export function checkedTypes(named: string[]): string[] {
  const types = [...new Set(named)];
  const own: string[] = Object.values(OWN_COLLECTIONS).filter((name) => name.startsWith('replica'));
  const bad = types.find((type) => !TYPE_NAME.test(type) || own.includes(type));
  if (bad !== undefined) {
    const rule = own.includes(bad)
      ? "Tidemark keeps a replica's own state in it"
      : 'Give the name of a collection, of up to 200 characters, without $ and not beginning with "system."';
    throw new TidemarkError('BAD_INPUT', `"${bad.slice(0, 60)}" cannot be a type. ${rule}.`);
  }
  if (types.length > MAX_TYPES) throw new TidemarkError('BAD_USAGE', `Give at most ${MAX_TYPES} types at a time.`);
  return types;
}

/** The end of a workflow's id. */
export function workflowKey(verb: 'init' | 'verify', { types, replica }: ReplicaSettings): string {
  const named = types.join(',');
  return `${verb}/${named.length > 200 ? `${named.slice(0, 180)}+${types.length}` : named}/${replica}`;
}

export function summaryOf(verb: 'init' | 'verify', { types, replica }: ReplicaSettings): string {
  const what = types.length === 1 ? escapeMarkdown(String(types[0]).slice(0, 40)) : counted(types.length, 'type');
  return verb === 'init' ? `Load ${what} into ${replica}` : `Verify ${what} in ${replica}`;
}
