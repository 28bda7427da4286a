import { TidemarkError } from '../../../domain/errors';
import { areApart, type Identity } from '../../../domain/replica/methods';
import { SECOND_MS } from '../../../domain/time';
import { SourceZone } from '../arch/sources';
import { Bus, GROUPS, isSetback, type Role, TOPICS } from '../transport/bus';
import { Caller } from '../transport/caller';

/** A process that was killed still counts as a member of its group, and never answers. */
const PATIENCE_MS = 5 * SECOND_MS;

/** Processes of one zone share its requests. One with other data would call the others' documents deleted. */
export async function refuseRival(role: Role, zone: string, own: Identity): Promise<void> {
  if (!(await new Bus(role.connections).isServed(GROUPS.source(zone)))) return;
  const stopping = new AbortController();
  const signal = AbortSignal.any([role.signal, stopping.signal]);
  const caller = new Caller({ ...role, signal }, TOPICS.sourceAnswers);
  try {
    const other = await new SourceZone(caller, zone, { timeoutMs: PATIENCE_MS }, signal).call('identify', {});
    if (other?.database === own.database && !areApart(other, own)) return;
    const what = other ? `the database ${other.database} on ${other.servers[0] ?? 'a cluster'}` : 'a program';
    throw new TidemarkError('BAD_CONFIG', `Zone ${zone} is served already, by ${what}. Give this one its own --zone.`);
  } catch (error) {
    if (!isSetback(error) && !signal.aborted) throw error;
  } finally {
    stopping.abort();
    await caller.ended;
  }
}
