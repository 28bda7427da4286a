import { setTimeout as sleep } from 'node:timers/promises';
import { TidemarkError } from '../../domain/errors';
import type { Handler } from '../action';
import { requireFirstWindow } from '../archive/run';
import { lines, minuteOf, type Result, table } from '../output';
import { noteRunningPurge, stopOutdatedPurge } from '../purge/scheduled';
import { matchTtlMode } from '../purge/ttl';
import type { Session } from '../session';
import { describe } from '../runs/describe';
import { follow } from '../runs/follow';
import { noteIfUnserved } from '../runs/start';
import { steer } from '../runs/steer';
import { changeFor, describeSchedule, findStandings, type Found, isOutdated, makeMatch, remove } from './standing';

const NOTHING_ENABLED =
  'Nothing is scheduled. Set ipf.archiver.candidate-selection.enabled or ods.purging.enabled, and run `tidemark schedule apply`.';

export const apply: Handler<{ detach?: boolean }> = async (session, _, { detach }) => {
  if (session.config['ipf.archiver.candidate-selection.enabled']) await requireFirstWindow(session);
  const standings = await findStandings(session);
  await stopOutdatedPurge(session);
  const ttl = await matchTtlMode(session, detach);
  for (const standing of standings) await makeMatch(session, standing);
  const wanted = standings.filter(({ launch }) => launch);
  for (const system of new Set(wanted.map((one) => one.system))) await noteIfUnserved(session, system);
  const changes = standings
    .map((one) => ({ id: one.id, change: changeFor(one) }))
    .filter((one) => one.change !== 'off');
  const text = changes.length > 0 ? table(changes.map(({ id, change }) => [id, change])) : NOTHING_ENABLED;
  return { json: { schedules: changes, ttl }, text: lines(text, ttl && `TTL indexes: ${ttl}.`) };
};

export const list: Handler = async (session) => {
  const schedules = (await findStandings(session)).flatMap((found) => {
    if (found.launch && !found.actual)
      session.progress.note(`${found.id} is missing. Run \`tidemark schedule apply\`.`);
    if (!found.actual) return [];
    const { paused, nextRunAt } = found.actual;
    const kind = found.timing ? 'schedule' : 'continuous';
    return [{ id: found.id, kind, paused, nextRunAt, matchesConfig: !isOutdated(found) }];
  });
  const rows = schedules.map(({ id, kind, paused, nextRunAt, matchesConfig }) => [
    id,
    paused ? 'paused' : 'on',
    kind === 'continuous' ? kind : minuteOf(nextRunAt),
    matchesConfig ? 'matches' : 'differs',
  ]);
  const text = rows.length > 0 ? table([['ID', 'STATE', 'NEXT RUN', 'THIS CONFIG'], ...rows]) : NOTHING_ENABLED;
  return { json: schedules, text };
};

export const trigger: Handler<{ detach?: boolean }> = async (session, [name], { detach }) => {
  const runs: Array<{ id: string; workflowId: string; result?: unknown }> = [];
  const said: string[] = [];
  for (const { id, system } of await named(session, name, { timedOnly: true })) {
    const workflowId = await triggerOne(session, id);
    if (detach) await noteIfUnserved(session, system);
    runs.push({ id, workflowId, result: detach ? undefined : await follow(session, { system, workflowId }) });
    const text = !detach && (await describe(await session.connections.temporal(), workflowId))?.text;
    said.push(text ? `${workflowId}: ${text}` : workflowId);
  }
  return { json: runs, text: lines(...said) };
};

export function change(order: 'pause' | 'resume' | 'delete'): Handler {
  return async (session, [name]): Promise<Result> => {
    const chosen = await named(session, name);
    const client = await session.connections.temporal();
    let failed = false;
    for (const found of chosen) {
      if (order === 'delete') await remove(session, found);
      else if (!found.timing) failed = (await steer(session, order, found.id)).failed ?? failed;
      else if (order === 'pause') await client.schedule.getHandle(found.id).pause('By `tidemark schedule pause`');
      else await client.schedule.getHandle(found.id).unpause('By `tidemark schedule resume`');
    }
    if (order !== 'resume' && chosen.some(({ key }) => key.startsWith('ttl/'))) {
      session.progress.note(
        'The TTL indexes go on deleting. To stop them, set ods.purging.enabled = false and run `tidemark schedule apply`.',
      );
    }
    if (order !== 'resume' && chosen.some(({ key }) => key === 'daily')) await noteRunningPurge(session);
    const ids = chosen.map(({ id }) => id);
    return { json: { [`${order}d`]: ids }, text: table(ids.map((id) => [id, `${order}d`])), failed };
  };
}

/** By id or by its start, such as `purge`. No name means all. */
async function named(session: Session, name = '', { timedOnly = false } = {}): Promise<Found[]> {
  const present = (await findStandings(session)).filter((found) => found.actual && (found.timing || !timedOnly));
  const matches = (id: string): boolean => name === '' || `${id}/`.startsWith(`${name}/`);
  const chosen = present.filter(({ id, system, key }) => matches(id) || matches(`${system}/${key}`));
  if (chosen.length > 0) return chosen;
  const known = present.map(({ id }) => id).join(', ');
  throw new TidemarkError('NOT_FOUND', known ? `There is no schedule ${name}. There are: ${known}.` : NOTHING_ENABLED);
}

/** Returns the workflow that the trigger started, or the running one for which it was skipped. */
async function triggerOne(session: Session, id: string): Promise<string> {
  const before = (await describeSchedule(session, id))?.info;
  await (await session.connections.temporal()).schedule.getHandle(id).trigger();
  for (let polls = 0; polls < 300 && !session.signal.aborted; polls++) {
    const info = (await describeSchedule(session, id))?.info;
    const moved = (count: 'numActionsTaken' | 'numActionsSkippedOverlap'): boolean => info?.[count] !== before?.[count];
    const latest = info?.recentActions.at(-1)?.action.workflow.workflowId;
    if (latest && (moved('numActionsTaken') || moved('numActionsSkippedOverlap'))) return latest;
    await sleep(100);
  }
  throw new TidemarkError(
    'WORK_FAILED',
    `${id} was triggered but has started nothing. See its page in the Temporal UI.`,
  );
}
