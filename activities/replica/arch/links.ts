import { once, setMaxListeners } from 'node:events';
import { TidemarkError } from '../../../domain/errors';
import {
  type Answer,
  type Args,
  type Description,
  isSameCollection,
  type ReplicaMethods,
} from '../../../domain/replica/methods';
import { DEFAULT_ZONE, type Pins, type ReplicaSettings, type Route } from '../../../domain/replica/settings';
import { MINUTE_MS } from '../../../domain/time';
import type { Connections } from '../../../platform/connections';
import type { Job } from '../../job';
import { Bus, replicaTopic, type Role, TOPICS } from '../transport/bus';
import { Caller } from '../transport/caller';
import { permitFor } from '../transport/permits';
import { callOf, resultOf } from '../transport/rpc';
import { serveTkd } from './gateway';
import { SourceZone, withAttempts } from './sources';

/** What the activities of one process share. It starts with the first of them, so other workers pay nothing. */
class Arch {
  readonly source: Caller;
  readonly replica: Caller;
  private readonly stopping = new AbortController();
  private readonly role: Role;
  private gateway: Promise<void> | undefined;

  constructor(connections: Connections) {
    this.role = { connections, log: connections.log, signal: this.stopping.signal };
    this.source = new Caller(this.role, TOPICS.sourceAnswers);
    this.replica = new Caller(this.role, TOPICS.replicaAnswers);
  }

  serveTkd(): void {
    this.gateway ??= serveTkd(this.role, this.source);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all([this.gateway, this.source.ended, this.replica.ended]);
  }
}

const ARCHES = new WeakMap<Connections, Arch>();

function archOf(connections: Connections): Arch {
  const arch = ARCHES.get(connections) ?? new Arch(connections);
  ARCHES.set(connections, arch);
  return arch;
}

/** Lives as long as the worker. `atOnce` is for replicas that ask while no workflow runs. */
export async function hostArch({ connections, signal }: Role, atOnce: boolean): Promise<void> {
  if (atOnce) archOf(connections).serveTkd();
  if (!signal.aborted) await once(signal, 'abort');
  const arch = ARCHES.get(connections);
  ARCHES.delete(connections);
  await arch?.stop();
}

/** How an activity reaches the Source and the replica. */
export class Links {
  readonly zones: SourceZone[];
  /** With the pins of this run, once they are known. */
  readonly route: Route;
  private readonly arch: Arch;

  constructor(
    readonly job: Job,
    private readonly settings: ReplicaSettings,
  ) {
    const route = (this.route = { ...settings.route });
    setMaxListeners(0, job.signal);
    this.arch = archOf(job.connections);
    this.zones = route.zones.map((zone) => new SourceZone(this.arch.source, zone, route, job.signal));
  }

  /** Every wait in `work` has a timeout of its own, which may be longer than an activity may seem stuck. */
  static async use<T>(
    job: Job,
    { settings, pins }: { settings: ReplicaSettings; pins?: Pins },
    work: (links: Links) => Promise<T>,
  ): Promise<T> {
    const links = new Links(job, settings);
    links.route.pins = pins;
    links.arch.serveTkd();
    const pulse = setInterval(() => job.progress(), MINUTE_MS);
    try {
      return await work(links);
    } finally {
      clearInterval(pulse);
    }
  }

  insist<T>(what: string, request: () => Promise<T>): Promise<T> {
    return withAttempts(this.job, this.settings.route.attempts, what, request);
  }

  replica<Name extends keyof ReplicaMethods>(
    method: Name,
    args: Args<ReplicaMethods[Name]>,
  ): Promise<Answer<ReplicaMethods[Name]>> {
    return this.insist(`${method} at the replica`, () => this.replicaOnce(method, args));
  }

  async replicaOnce<Name extends keyof ReplicaMethods>(
    method: Name,
    args: Args<ReplicaMethods[Name]>,
    body?: Buffer,
  ): Promise<Answer<ReplicaMethods[Name]>> {
    const { replica, route } = this.settings;
    const { result } = await this.arch.replica.exchange({
      topic: replicaTopic(replica),
      whom: `The replica ${replica}`,
      message: callOf(method, args, body),
      timeoutMs: route.timeoutMs,
      signal: this.job.signal,
      onAnswer: async (answer) => {
        const permit = permitFor(answer);
        if (permit) await new Bus(this.job.connections).publish(replicaTopic(replica), [permit]);
        return resultOf(method, answer);
      },
    });
    return result as Answer<ReplicaMethods[Name]>;
  }

  /**
   * Refuses a pair that must not be worked on, and pins the zones. `ask` says how long a silent zone is put up with.
   * A zone's description is null if it is not MongoDB's, and undefined if it is silent.
   */
  async describe(
    type: string,
    ask: <T>(zone: SourceZone, request: () => Promise<T>) => Promise<T | undefined> = (zone, request) =>
      this.insist(`${type} in zone ${zone.zone}`, request),
  ): Promise<{ sources: Array<Description | null | undefined>; replica: Description }> {
    const [replica, ...sources] = await Promise.all([
      this.replica('describe', { type }),
      ...this.zones.map((zone) => ask(zone, () => zone.call('describe', { type }))),
    ]);
    sources.forEach((source, i) => source && this.check(type, this.settings.route.zones[i], source, replica));
    const pins = this.zones.flatMap(({ zone }, i) => (sources[i] ? [[zone, sources[i].pin] as const] : []));
    this.route.pins = { ...Object.fromEntries(pins), ...this.route.pins };
    return { sources, replica };
  }

  private check(type: string, zone: string | undefined, source: Description, replica: Description): void {
    const { database } = this.settings;
    if (isSameCollection(source, replica)) {
      throw new TidemarkError(
        'BAD_INPUT',
        `${type} of the replica is the same collection as the Source's. Give --to another database.`,
      );
    }
    if (zone === DEFAULT_ZONE && source.database !== database) {
      throw new TidemarkError(
        'BAD_CONFIG',
        `This job is for the database ${database}, but the running Source serves ${source.database}. Give each database its own tidemark.name, or that Source a --zone.`,
      );
    }
    if (replica.uuid !== null && replica.collation !== source.collation) {
      throw new TidemarkError(
        'BAD_INPUT',
        `${type} has another collation in the replica than in the Source, so its keys compare differently. Drop it in the replica, and run \`tidemark replica init\`.`,
      );
    }
  }
}
