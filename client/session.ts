import { userInfo } from 'node:os';
import { directJob, type Job } from '../activities/job';
import { TidemarkError } from '../domain/errors';
import { type Config, loadConfig } from '../platform/config';
import { Connections } from '../platform/connections';
import { createLog } from '../platform/log';
import { Progress } from './progress';

export interface GlobalOptions {
  config?: string[];
  set?: string[];
  json?: boolean;
}

/** One run of a command. */
export class Session {
  readonly connections: Connections;
  readonly deployment: string;

  constructor(
    readonly config: Config,
    /** Aborts on Ctrl-C or SIGTERM. */
    readonly signal: AbortSignal,
    readonly progress: Progress,
    service = false,
  ) {
    const level = config['tidemark.log-level'] ?? (service ? 'info' : 'error');
    this.connections = new Connections(config, createLog(level));
    this.deployment = this.connections.deployment;
  }

  /** For work that the command does itself. */
  async job(progress?: (details: { done?: number; total?: number }) => void): Promise<Job> {
    const db = await this.connections.mongo();
    return directJob(this.connections, db, { signal: this.signal, progress: (details = {}) => progress?.(details) });
  }
}

/** A service logs what it does. Other commands show progress instead, and log only errors. */
export async function withSession<T>(
  options: GlobalOptions,
  service: boolean,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const files = options.config ?? (process.env.TIDEMARK_CONFIG ? [process.env.TIDEMARK_CONFIG] : []);
  const config = await loadConfig({ files, overrides: options.set });
  const session = new Session(config, interruption(), new Progress(), service);
  try {
    return await work(session);
  } finally {
    session.progress.end();
    await session.connections.close();
  }
}

export function currentUser(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user id that has no name.
    return `uid ${process.getuid?.()}`;
  }
}

/** The first signal asks for a clean stop, and a later one insists. npm passes Ctrl-C on, so it comes twice at once. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  let firstAtMs: number | undefined;
  const stop = (): void => {
    firstAtMs ??= Date.now();
    if (Date.now() - firstAtMs > 500) process.exit(1);
    controller.abort(new TidemarkError('WORK_FAILED', 'Interrupted. Running the command again is safe.'));
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);
  return controller.signal;
}
