import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

/** The absolute folder that holds the local servers' data, logs and state. */
export function homeDirectory(env: NodeJS.ProcessEnv = process.env): string {
  return env.TIDEMARK_HOME ? resolve(env.TIDEMARK_HOME) : userFolder(env.XDG_DATA_HOME, '.local/share');
}

/** The absolute folder that holds downloaded programs. Any number of homes may use it at once. */
export function cacheDirectory(env: NodeJS.ProcessEnv = process.env): string {
  return env.TIDEMARK_CACHE ? resolve(env.TIDEMARK_CACHE) : userFolder(env.XDG_CACHE_HOME, '.cache');
}

function userFolder(xdgBase: string | undefined, fallback: string): string {
  // XDG declares a relative path invalid.
  return join(xdgBase && isAbsolute(xdgBase) ? xdgBase : join(homedir(), fallback), 'tidemark');
}
