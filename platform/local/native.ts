import { join } from 'node:path';
import { codeOf, messageOf } from '../../domain/errors';
import type { HomeContext } from './context';
import { launch, type Launch } from './launch';
import { isServing, stopProcess } from './processes';
import { kafka } from './servers/kafka';
import { mongo } from './servers/mongo';
import type { Server } from './servers/server';
import { temporal } from './servers/temporal';
import { writeState, type ServerName, type State } from './state';

const SERVERS = [temporal, kafka, mongo];

export interface NativePlan {
  launches: Launch[];
  /** One entry, with its remedy, for each server that cannot be had. */
  obstacles: string[];
}

/** Obtains every server that is not serving already. Nothing is started yet. */
export async function planNative(context: HomeContext, state: State): Promise<NativePlan> {
  const steps = await settleAll(
    SERVERS.map(async (server): Promise<Launch | string | undefined> => {
      if (await isServing(state.processes[server.name])) return undefined;
      const folder = join(context.home, server.name);
      try {
        return { server, folder, prepare: await server.obtain(context, folder) };
      } catch (error) {
        if (codeOf(error) !== 'MISSING_PREREQUISITE') throw error;
        return `${server.title}: ${messageOf(error)}`;
      }
    }),
  );
  return {
    launches: steps.filter((step) => typeof step === 'object'),
    obstacles: steps.filter((step) => typeof step === 'string'),
  };
}

/** Starts the servers side by side. If one fails, those started with it are stopped again. */
export async function startNative(context: HomeContext, state: State, launches: Launch[]): Promise<void> {
  const servers = launches.map(({ server }) => server);
  // An interrupted start may have left some running but not set up.
  await stopNative(context, state, servers);
  try {
    await settleAll(launches.map((each) => launch(context, state, each)));
  } catch (error) {
    await stopNative(context, state, servers);
    throw error;
  }
}

/** Returns the names of the servers that were running. */
export async function stopNative(
  context: HomeContext,
  state: State,
  servers: Server[] = SERVERS,
): Promise<ServerName[]> {
  const stopped = await settleAll(
    servers.map(async ({ name }) => {
      const wasRunning = await stopProcess(state.processes[name]);
      delete state.processes[name];
      writeState(context.home, state);
      return wasRunning ? [name] : [];
    }),
  );
  return stopped.flat();
}

/** Like `Promise.all`, but no task is still at work when it rejects and the home's lock is given up. */
async function settleAll<T>(tasks: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}
