import { createHash } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { TidemarkError } from '../../domain/errors';
import { DOWNLOAD_TIMEOUT_MS, run, type Outcome } from './commands';
import type { Context, HomeContext } from './context';
import { causeIn } from './diagnosis';
import { withFreePorts } from './ports';
import { SERVER_NAMES, writeState, type PortName, type Ports, type ServerName, type State } from './state';

const PUBLISHED_PORTS: Record<ServerName, PortName[]> = {
  temporal: ['temporal', 'ui'],
  kafka: ['kafka'],
  mongo: ['mongo'],
};

/** Why Docker cannot be used, with the remedy; undefined if it can. */
export async function dockerObstacle({ env }: Context): Promise<string | undefined> {
  if (!(await run('docker', ['compose', 'version'], { env })).ok) return 'Install Docker with its Compose plugin.';
  if (!(await run('docker', ['info'], { env })).ok) return 'Start the Docker engine, so that "docker info" succeeds.';
  return undefined;
}

export async function startDocker(context: HomeContext, state: State): Promise<void> {
  // A running container holds its port itself, and another port would make Compose replace it.
  const running = await runningServices(context, state.ports);
  const needed = SERVER_NAMES.filter((name) => !running.includes(name)).flatMap((name) => PUBLISHED_PORTS[name]);
  await withFreePorts(context, needed, state.ports, async (ports) => {
    // Recorded first, so that a stop finds the containers of an interrupted start.
    state.runtime = 'docker';
    Object.assign(state.ports, ports);
    writeState(context.home, state);
    if (needed.length > 0) context.report('Starting the servers with Docker');
    await compose(context, state.ports, ['up', '--detach', '--wait']);
  });
}

/** Removes the containers and keeps their volumes. Returns the names of the servers that were running. */
export async function stopDocker(context: HomeContext, state: State): Promise<ServerName[]> {
  const running = await runningServices(context, state.ports);
  await compose(context, state.ports, ['down']);
  return running;
}

/** Searches upwards, because the compiled module lies one folder deeper than its source. */
export function composeFilePath(): string {
  let folder = __dirname;
  while (!existsSync(join(folder, 'package.json')) && dirname(folder) !== folder) folder = dirname(folder);
  return join(folder, 'temporal-compose.yml');
}

async function runningServices(context: HomeContext, ports: Ports): Promise<ServerName[]> {
  const { output } = await compose(context, ports, ['ps', '--services', '--status', 'running']);
  return SERVER_NAMES.filter((name) => output.split('\n').includes(name));
}

async function compose({ home, env }: HomeContext, ports: Ports, args: string[]): Promise<Outcome> {
  const project = `tidemark-${createHash('sha256').update(realpathSync(home)).digest('hex').slice(0, 12)}`;
  const portVariables = Object.fromEntries(
    Object.entries(ports).map(([name, port]) => [`TIDEMARK_${name.toUpperCase()}_PORT`, String(port)]),
  );
  const outcome = await run('docker', ['compose', '--project-name', project, '--file', composeFilePath(), ...args], {
    env: { ...env, ...portVariables },
    timeoutMs: DOWNLOAD_TIMEOUT_MS,
  });
  if (outcome.ok) return outcome;
  throw new TidemarkError(
    'SERVER_UNAVAILABLE',
    `"docker compose ${args.join(' ')}" failed:\n${causeIn(outcome.output)}\n` +
      `Logs: docker compose --project-name ${project} logs`,
  );
}
