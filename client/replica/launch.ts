import { isCallerCode, TidemarkError } from '../../domain/errors';
import { checkedTypes, type ReplicaSettings, workflowKey } from '../../domain/replica/settings';
import { type ReplicaAddress, replicaAddress, routeOf } from '../../platform/replica/settings';
import type { TypeFailure } from '../../workflows/replica/types';
import type { Result } from '../output';
import { describe, runningInput } from '../runs/describe';
import { follow } from '../runs/follow';
import { detached, idOf, type Launch, sameJson, start } from '../runs/start';
import type { Session } from '../session';
import { StandIns } from './roles';

export interface Target {
  address: ReplicaAddress;
  settings: ReplicaSettings;
}

/** Wrong names and addresses should show now, and not after a timeout. */
export async function targetOf(session: Session, named: string[], to: string | undefined): Promise<Target> {
  const types = checkedTypes(named);
  const address = replicaAddress(to);
  const { connections, config } = session;
  const [db] = await Promise.all([
    connections.mongo(),
    address.mongo && connections.mongo(address.mongo),
    connections.kafka(),
  ]);
  return { address, settings: { database: db.databaseName, replica: address.name, types, route: routeOf(config) } };
}

/** Starts the workflow, or joins it, and waits for its result with every missing role served from here. */
export async function runToEnd<T>(
  session: Session,
  { address, settings }: Target,
  launch: Launch,
  { detach, draw }: { detach?: boolean; draw?: () => Promise<void> },
  present: (result: T, workflowId: string) => Promise<Result> | Result,
): Promise<Result> {
  const workflowId = idOf(session, launch);
  const standIns = new StandIns(session, address, settings.route.zones);
  try {
    if (!(await start(session, launch))) await join(session, workflowId, launch);
    await standIns.check({ host: !detach });
    if (detach) return await detached(session, launch);
    const tick = async (): Promise<void> => void (await Promise.all([standIns.check(), draw?.()]));
    return await present(await follow<T>(session, { system: 'replica', workflowId, tick }), workflowId);
  } finally {
    await standIns.stop();
  }
}

/** Following may mean doing the work, so it has to be the work that was asked for. */
async function join(session: Session, workflowId: string, launch: Launch): Promise<void> {
  const running = await runningInput<Launch['input']>(await session.connections.temporal(), workflowId);
  if (running && !sameJson(running.settings, launch.input.settings)) {
    throw new TidemarkError(
      'BAD_CONFIG',
      `${workflowId} is running with other options. Let it finish, or run \`tidemark cancel ${workflowId}\` first.`,
    );
  }
  session.progress.note(`${workflowId} is running already; following it.`);
}

/** One bar for all types. A running activity knows more than its workflow has been told. */
export function progressBar(session: Session, verb: 'init' | 'verify', settings: ReplicaSettings): () => Promise<void> {
  const startedAt = new Date();
  const seen = new Map<string, { done: number; total: number; ended: boolean }>();
  let label = verb === 'init' ? 'Loading  ' : 'Checking ';
  return async () => {
    const client = await session.connections.temporal();
    for (const type of settings.types.filter((one) => !seen.get(one)?.ended).slice(0, 8)) {
      const found = await describe(
        client,
        idOf(session, { system: 'replica', key: workflowKey(verb, { ...settings, types: [type] }) }),
      );
      if (!found || (found.closedAt && found.closedAt < startedAt)) continue;
      const { loaded, checked, estimate = 0 } = found.facts ?? {};
      const beat = found.activities[0]?.progress as { done?: number; total?: number } | null | undefined;
      const ended = found.closedAt !== null;
      const done = beat?.done ?? Number(loaded ?? checked ?? 0);
      seen.set(type, { done, total: ended ? done : (beat?.total ?? Number(estimate)), ended });
      if (verb === 'verify') label = found.state === 'repairing' && beat?.done ? 'Repairing' : 'Checking ';
    }
    const total = (name: 'done' | 'total'): number => [...seen.values()].reduce((sum, one) => sum + one[name], 0);
    if (total('total') > 0) session.progress.bar(label, total('done'), total('total'));
  };
}

export function isFailure(one: object): one is TypeFailure {
  return 'error' in one;
}

/** Exit code 2 is for when nothing but the caller's input was wrong, and nothing was done. */
export function outcomeOf(types: object[], flawed: boolean): Pick<Result, 'failed' | 'refused'> {
  return {
    failed: flawed || types.some(isFailure),
    refused: types.every((one) => isFailure(one) && isCallerCode(one.error.code)),
  };
}
