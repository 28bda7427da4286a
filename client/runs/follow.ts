import { setTimeout as sleep } from 'node:timers/promises';
import { ApplicationFailure, CancelledFailure, ServiceError, TerminatedFailure } from '@temporalio/client';
import { type ErrorCode, isCallerCode, messageOf, TidemarkError } from '../../domain/errors';
import { type System, taskQueue } from '../../domain/names';
import { PAUSED } from '../../domain/steering';
import { isPolled } from '../../platform/temporal/pollers';
import type { Hosted, hostWorkers } from '../../workers/host';
import type { Session } from '../session';
import { describe } from './describe';

const CHECK_MS = 2000;
/** Only a terminal shows each step of the bar. */
const TICK_MS = process.stderr.isTTY ? 250 : CHECK_MS;
const STATES_WORTH_A_NOTE = [PAUSED, 'waiting', 'STALLED'];

export interface Following {
  system: System;
  workflowId: string;
  /** Draws the progress bar. */
  tick?: () => Promise<void>;
  /** How to follow it after an interruption, where running the command again would start new work. */
  rejoin?: string;
}

/** Waits for a workflow's result, and hosts a worker from the moment that no other is polling. */
export async function follow<T>(session: Session, { system, workflowId, tick, rejoin }: Following): Promise<T> {
  let hosted: Hosted | undefined;
  let settled = false;
  const result = resultOf<T>(session, workflowId);
  const ended = Promise.allSettled([result]).then(() => (settled = true));
  try {
    for (let checkedAtMs = 0; !settled;) {
      if (session.signal.aborted) throw interrupted(workflowId, hosted !== undefined, rejoin);
      const startedMs = Date.now();
      if (startedMs - checkedAtMs >= CHECK_MS) {
        checkedAtMs = startedMs;
        hosted ??= await hostUnlessPolled(session, system);
        await tolerating(session, noteTrouble(session, workflowId));
      }
      const tickMs = await timed(tolerating(session, tick?.()));
      // Looking must stay cheap beside the work, however large the store.
      const waitMs = Math.min(CHECK_MS, Math.max(TICK_MS, 10 * tickMs));
      const waited = sleep(waitMs, undefined, { signal: session.signal }).catch(() => undefined);
      await Promise.race([ended, waited, hosted?.ended ?? ended]);
    }
    await tolerating(session, tick?.());
    return await result.catch((error: unknown) => Promise.reject(explained(workflowId, error)));
  } finally {
    session.progress.end();
    await hosted?.stop();
  }
}

/** A workflow outlasts a restart of Temporal, so the wait for it does too. */
async function resultOf<T>(session: Session, workflowId: string): Promise<T> {
  const handle = (await session.connections.temporal()).workflow.getHandle(workflowId);
  for (;;) {
    try {
      return (await handle.result()) as T;
    } catch (error) {
      if (!(error instanceof ServiceError) || session.signal.aborted) throw error;
      session.progress.note('Cannot reach Temporal. Waiting for it to come back.');
      await sleep(CHECK_MS);
    }
  }
}

export async function hostUnlessPolled(
  session: Session,
  system: System,
  parts?: Parameters<typeof hostWorkers>[2],
): Promise<Hosted | undefined> {
  const client = await session.connections.temporal();
  // While Temporal restarts, nobody can tell; the next check will.
  if (await isPolled(client, taskQueue(session.deployment, system)).catch(() => true)) return undefined;
  return (await import('../../workers/host.js')).hostWorkers(session.connections, [system], parts);
}

async function noteTrouble(session: Session, workflowId: string): Promise<void> {
  const found = await describe(await session.connections.temporal(), workflowId);
  if (found?.text && STATES_WORTH_A_NOTE.includes(found.state ?? '')) session.progress.note(found.text);
  for (const { name, lastFailure } of found?.activities ?? []) {
    if (lastFailure) session.progress.note(`Trying ${name} again after: ${lastFailure}`);
  }
}

/** The workflow outlasts a server's restart, so the command that watches it must too. */
async function tolerating(session: Session, looking: Promise<void> | undefined): Promise<void> {
  await looking?.catch((error: unknown) => session.progress.note(`Cannot read the progress: ${messageOf(error)}`));
}

async function timed(work: Promise<void>): Promise<number> {
  const startedMs = Date.now();
  await work;
  return Date.now() - startedMs;
}

function interrupted(workflowId: string, wasHosting: boolean, rejoin = 'the command again'): TidemarkError {
  const state = wasHosting ? 'waits, and goes on as soon as a worker runs' : 'goes on in its worker';
  return new TidemarkError(
    'WORK_FAILED',
    `Interrupted. ${workflowId} ${state}. Run ${rejoin} to follow it, or end it with \`tidemark cancel ${workflowId}\`.`,
  );
}

function explained(workflowId: string, error: unknown): TidemarkError {
  if (error instanceof CancelledFailure) return new TidemarkError('WORK_FAILED', `${workflowId} was cancelled.`);
  if (error instanceof TerminatedFailure) {
    return new TidemarkError('WORK_FAILED', `${workflowId} was terminated: ${error.message}`);
  }
  if (error instanceof ApplicationFailure && isCallerCode(error.type)) {
    return new TidemarkError(error.type as ErrorCode, error.message);
  }
  if (error instanceof Error && error.cause) return explained(workflowId, error.cause);
  return new TidemarkError('WORK_FAILED', `${workflowId} failed: ${messageOf(error)}`);
}
