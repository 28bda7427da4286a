import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, TidemarkError } from '../../domain/errors';
import { run } from './commands';

/** All three servers recover from a kill, so a slow shutdown is not worth a longer wait. */
const GRACE_MS = 10_000;
const POLL_MS = 50;

/** A pid is reused in time, but never together with the same moment of birth. */
export interface ProcessIdentity {
  pid: number;
  birth: string;
}

/** When the process started, as an opaque text; undefined if it has ended, even if nobody has reaped it. */
export function birthOf(pid: number): Promise<string | undefined> {
  return process.platform === 'linux' ? birthFromProc(pid) : birthFromPs(pid);
}

async function birthFromProc(pid: number): Promise<string | undefined> {
  let stat: string;
  try {
    stat = await readFile(`/proc/${pid}/stat`, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }
  // The program's name comes before these, in brackets, and may contain anything.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [status, threads, ticksSinceBoot] = [fields[0], fields[17], fields[19]];
  // The first thread turns zombie while the others may still hold ports and file locks.
  if (status === 'Z' && Number(threads) <= 1) return undefined;
  const boot = await readFile('/proc/sys/kernel/random/boot_id', 'utf8');
  return `${boot.trim()}/${ticksSinceBoot}`;
}

export async function birthFromPs(pid: number): Promise<string | undefined> {
  const { ok, output } = await run('/bin/ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], {
    env: { LC_ALL: 'C', TZ: 'UTC' },
  });
  return ok && !output.startsWith('Z') ? output.split(/\s+/).slice(1).join(' ') : undefined;
}

/** Whether a server finished its start and still runs. */
export async function isServing(server: (ProcessIdentity & { ready: boolean }) | undefined): Promise<boolean> {
  return server !== undefined && server.ready && (await isRunning(server));
}

export async function isRunning(identity: ProcessIdentity | undefined): Promise<boolean> {
  return identity !== undefined && (await birthOf(identity.pid)) === identity.birth;
}

/** Ends a detached process and waits until it is gone. Returns false if it was not running. */
export async function stopProcess(identity: ProcessIdentity | undefined): Promise<boolean> {
  if (!identity || !(await isRunning(identity))) return false;
  for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
    signalGroup(identity.pid, signal);
    for (const deadline = Date.now() + GRACE_MS; Date.now() < deadline;) {
      await sleep(POLL_MS);
      if (!(await isRunning(identity))) return true;
    }
  }
  throw new TidemarkError('WORK_FAILED', `Process ${identity.pid} outlived SIGKILL. Check its disk, then try again.`);
}

/** The whole group, because the program on PATH may be a wrapper script. */
function signalGroup(leader: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-leader, signal);
  } catch (error) {
    if (codeOf(error) !== 'ESRCH') throw error;
  }
}
