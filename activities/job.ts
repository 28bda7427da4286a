import type { Db } from 'mongodb';
import type { DataModel } from '../domain/model';
import type { Connections } from '../platform/connections';
import type { Log } from '../platform/log';

/** What a piece of work needs, whether Temporal or the command line runs it. */
export interface Job {
  db: Db;
  connections: Connections;
  log: Log;
  signal: AbortSignal;
  /** Says that the work is moving. Work that has said so once counts as stuck when it stops saying so. */
  progress(details?: object): void;
  now(): number;
}

export function directJob(connections: Connections, db: Db, parts: Partial<Job> = {}): Job {
  const { signal } = new AbortController();
  return { db, connections, log: connections.log, signal, progress: () => undefined, now: Date.now, ...parts };
}

/** Tells apart the state of deployments, and of parent collections, that share a database. */
export function scopeOf(job: Job, model: DataModel): string {
  return `${job.connections.deployment}/${model.parent.collection}`;
}

/** How long an activity works before it returns, so that its workflow can show progress. */
export const SLICE_MS = 10_000;
