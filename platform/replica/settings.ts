import { hostname } from 'node:os';
import { TidemarkError } from '../../domain/errors';
import {
  type InitSettings,
  REPLICA_NAME,
  type ReplicaSettings,
  type Route,
  type VerifySettings,
} from '../../domain/replica/settings';
import { sha256 } from '../../domain/sha256';
import type { Config } from '../config';

export const REPLICA_URL = 'TIDEMARK_REPLICA_URL';

/** Without a URL, the replica is served elsewhere. */
export interface ReplicaAddress {
  name: string;
  mongo?: { url: string; option: string };
}

/** `to` is a URL or a replica's name. */
export function replicaAddress(to: string | undefined): ReplicaAddress {
  const [text, option] = to === undefined ? [process.env[REPLICA_URL]?.trim(), REPLICA_URL] : [to, '--to'];
  if (!text) throw new TidemarkError('BAD_USAGE', `Name the replica: give --to with its URL, or set ${REPLICA_URL}.`);
  if (REPLICA_NAME.test(text)) return { name: text };
  const [, hosts, database] = /^mongodb(?:\+srv)?:\/\/(?:[^/?]*@)?([^/?]+)\/([^/?@]+)(?:\?|$)/.exec(text) ?? [];
  if (!hosts || !database) {
    throw new TidemarkError(
      'BAD_CONFIG',
      `${option} must be a MongoDB URL that names the database, such as mongodb://host:27017/copy, with special characters in a password percent-encoded.`,
    );
  }
  // The same loopback URL means another replica on another machine.
  const machine = /^(localhost|127\.|\[::1\]|%2F)/i.test(hosts) ? hostname() : '';
  const hash = sha256([machine, hosts.toLowerCase().split(',').sort().join(), database].join(' ')).slice(0, 8);
  return { name: `${database.replace(/[^\w-]/g, '-').slice(0, 40)}-${hash}`, mongo: { url: text, option } };
}

export function routeOf(config: Config): Route {
  return {
    zones: config['tidemark.replica.zones'],
    zonesAtOnce: config['tidemark.replica.zones-at-once'],
    api: config['tidemark.replica.api'],
    timeoutMs: config['tidemark.replica.timeout'],
    attempts: config['tidemark.replica.attempts'],
  };
}

export function initSettings(config: Config, base: ReplicaSettings): InitSettings {
  return {
    ...base,
    bytesInFlight: config['tidemark.replica.bytes-in-flight'],
    pendingTimeoutMs: config['tidemark.replica.pending-timeout'],
    copyIndexes: config['tidemark.replica.copy-indexes'],
  };
}

export function verifySettings(config: Config, base: ReplicaSettings, full: boolean, repair: boolean): VerifySettings {
  const recheck = { delayMs: config['tidemark.replica.recheck-delay'], rounds: config['tidemark.replica.rechecks'] };
  return { ...base, full, repair, sampleSize: config['tidemark.replica.sample-size'], recheck };
}
