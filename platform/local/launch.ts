import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync } from 'node:fs';
import { mkdir, readFile, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TidemarkError } from '../../domain/errors';
import type { HomeContext } from './context';
import { causeIn, isPortConflict } from './diagnosis';
import { LOOPBACK } from './loopback';
import { withFreePorts } from './ports';
import { birthOf, stopProcess } from './processes';
import type { Command, Prepare, Server } from './servers/server';
import { writeState, type Ports, type State } from './state';

/** Generous, because a server that was killed replays its journal first. */
const START_TIMEOUT_MS = 120_000;
const POLL_MS = 100;
const PORT_ATTEMPTS = 4;

export interface Launch {
  server: Server;
  folder: string;
  prepare: Prepare;
}

/** Starts one detached server, records it in `state` and waits until it serves. */
export async function launch(context: HomeContext, state: State, { server, folder, prepare }: Launch): Promise<void> {
  const logPath = join(context.home, 'logs', `${server.name}.log`);
  await mkdir(folder, { recursive: true });

  const tryOn = async (ports: Ports): Promise<string | undefined> => {
    context.report(`Starting ${server.title} on ${LOOPBACK}:${ports[server.name]}`);
    const child = await spawnDetached(await prepare(ports), { folder, logPath, env: context.env });
    const birth = child.pid === undefined ? undefined : await birthOf(child.pid);
    if (child.pid === undefined || birth === undefined) return 'ended as soon as it started';

    // Recorded before it is ready, so that an interrupted start leaves nothing that a stop cannot find.
    const record = { pid: child.pid, birth, ready: false };
    state.processes[server.name] = record;
    writeState(context.home, state);
    const failure = await waitUntilReady(server, child, ports, logPath);
    if (failure) {
      await stopProcess(record);
      return failure;
    }
    record.ready = true;
    Object.assign(state.ports, ports);
    writeState(context.home, state);
    return undefined;
  };

  for (let attempt = 1; ; attempt++) {
    const failure = await withFreePorts(context, server.portNames, state.ports, tryOn);
    if (!failure) return;
    const log = await readFile(logPath, 'utf8');
    // Another program can take a port between our check and the server's bind.
    if (isPortConflict(log) && attempt < PORT_ATTEMPTS) continue;
    throw new TidemarkError('SERVER_UNAVAILABLE', `${server.title} ${failure}:\n${causeIn(log)}\nLog: ${logPath}`);
  }
}

async function spawnDetached(
  { program, args }: Command,
  { folder, logPath, env }: { folder: string; logPath: string; env: NodeJS.ProcessEnv },
): Promise<ChildProcess> {
  await mkdir(dirname(logPath), { recursive: true });
  // A fresh log cannot show an earlier run's readiness, and the earlier one may explain a crash.
  if (existsSync(logPath)) await rename(logPath, `${logPath}.previous`);
  const log = openSync(logPath, 'a');
  try {
    const child = spawn(program, args, { cwd: folder, env, detached: true, stdio: ['ignore', log, log] });
    child.unref();
    await once(child, 'spawn');
    return child;
  } finally {
    closeSync(log);
  }
}

/** Returns what went wrong, or undefined once the server is ready. */
async function waitUntilReady(
  server: Server,
  child: ChildProcess,
  ports: Ports,
  logPath: string,
): Promise<string | undefined> {
  let listening = false;
  let lastRefusal = '';
  for (const deadline = Date.now() + START_TIMEOUT_MS; Date.now() < deadline;) {
    listening ||= server.listening.test(await readFile(logPath, 'utf8'));
    let ready = false;
    try {
      ready = listening && ((await server.isReady?.(ports)) ?? true);
    } catch (error) {
      lastRefusal = ` (${messageOf(error)})`;
    }
    // Also gives a server that lost one of its ports the time to die of it, before an answer from there is trusted.
    await sleep(POLL_MS);
    if (child.signalCode !== null) return `was ended by ${child.signalCode} while starting`;
    if (child.exitCode !== null) return `exited with code ${child.exitCode} while starting`;
    if (ready) return undefined;
  }
  return `was not ready after ${START_TIMEOUT_MS / 1000} s${lastRefusal}`;
}
