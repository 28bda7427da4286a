import { type ScheduleDescription, ScheduleNotFoundError, type ScheduleOptionsAction } from '@temporalio/client';
import { PAUSE_SIGNAL, PAUSED, searchAttributes } from '../../domain/steering';
import { registerSearchAttributes } from '../../platform/temporal/connection';
import { archiveStandings } from '../archive/standings';
import { purgeStandings } from '../purge/standings';
import { replicaStandings } from '../replica/standings';
import type { Session } from '../session';
import { settingsStandings } from '../settings/standings';
import { describe, runningInput } from '../runs/describe';
import { idOf, type Launch, sameJson, start, startOptions } from '../runs/start';
import type { Standing } from './plan';

export interface Found extends Standing {
  id: string;
  /** Null when Temporal does not have it. */
  actual: { settings: unknown; paused: boolean; nextRunAt: Date | null } | null;
}

export type Change = 'created' | 'updated' | 'removed' | 'unchanged' | 'off';

/** Everything that could be scheduled, with what the config wants and what Temporal has. */
export async function findStandings(session: Session): Promise<Found[]> {
  const { databaseName } = await session.connections.mongo();
  const standings = [
    ...archiveStandings(session.config, databaseName),
    ...replicaStandings(session.config, databaseName),
    ...purgeStandings(session.config, databaseName),
    ...settingsStandings(session.config, databaseName),
  ];
  return Promise.all(
    standings.map(async (standing) => {
      const id = idOf(session, standing);
      return { ...standing, id, actual: await (standing.timing ? actualSchedule : actualWorkflow)(session, id) };
    }),
  );
}

export function changeFor({ launch, actual }: Found): Change {
  if (!launch) return actual ? 'removed' : 'off';
  if (!actual) return 'created';
  return sameJson(launch.input.settings, actual.settings) ? 'unchanged' : 'updated';
}

export function isOutdated(found: Found): boolean {
  return !['unchanged', 'off'].includes(changeFor(found));
}

/** What was paused stays paused. */
export async function makeMatch(session: Session, found: Found): Promise<void> {
  const { id, launch, actual, timing, system } = found;
  if (!isOutdated(found)) return;
  const client = await session.connections.temporal();
  if (!launch || !timing) {
    if (actual) await remove(session, found);
    if (launch) await start(session, launch);
    if (launch && actual?.paused) await client.workflow.getHandle(id).signal(PAUSE_SIGNAL);
    return;
  }
  await registerSearchAttributes(client);
  const action = actionOf(session, launch);
  if (actual) return client.schedule.getHandle(id).update((previous) => ({ ...previous, spec: timing.spec, action }));
  await client.schedule.create({
    scheduleId: id,
    spec: timing.spec,
    action,
    // A tick that an outage made late is still worth running on its own day.
    policies: { overlap: timing.overlap, catchupWindow: '23h' },
    typedSearchAttributes: searchAttributes(session.deployment, system),
  });
}

/** Terminating needs no worker, and is safe: a continuous workflow keeps all its state in MongoDB and Kafka. */
export async function remove(session: Session, { id, timing }: Found): Promise<void> {
  const client = await session.connections.temporal();
  if (timing) await client.schedule.getHandle(id).delete();
  else await client.workflow.getHandle(id).terminate('Replaced or removed by `tidemark schedule`');
}

export async function describeSchedule(session: Session, id: string): Promise<ScheduleDescription | undefined> {
  try {
    return await (await session.connections.temporal()).schedule.getHandle(id).describe();
  } catch (error) {
    if (error instanceof ScheduleNotFoundError) return undefined;
    throw error;
  }
}

function actionOf(session: Session, launch: Launch): ScheduleOptionsAction {
  return { type: 'startWorkflow', workflowType: launch.type, ...startOptions(session, launch) };
}

async function actualSchedule(session: Session, id: string): Promise<Found['actual']> {
  const schedule = await describeSchedule(session, id);
  if (!schedule) return null;
  const input = schedule.action.args?.[0] as Launch['input'] | undefined;
  const { paused } = schedule.state;
  return { settings: input?.settings, paused, nextRunAt: (!paused && schedule.info.nextActionTimes[0]) || null };
}

async function actualWorkflow(session: Session, id: string): Promise<Found['actual']> {
  const client = await session.connections.temporal();
  const input = await runningInput<Launch['input']>(client, id);
  if (!input) return null;
  return { settings: input.settings, paused: (await describe(client, id))?.state === PAUSED, nextRunAt: null };
}
