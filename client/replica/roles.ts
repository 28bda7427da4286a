import { Bus, GROUPS, type Role } from '../../activities/replica/transport/bus';
import { TidemarkError } from '../../domain/errors';
import { DEFAULT_ZONE, ZONE_NAME } from '../../domain/replica/settings';
import { type ReplicaAddress, replicaAddress } from '../../platform/replica/settings';
import type { Handler } from '../action';
import type { Session } from '../session';

const CHECK_MS = 2000;

async function runSource(role: Role, zone: string, onReady?: () => void): Promise<void> {
  const { serveMongoSource } = await import('../../activities/replica/source/mongo.js');
  await serveMongoSource(role, zone, onReady);
}

async function runReplica(role: Role, { name, mongo }: ReplicaAddress, onReady?: () => void): Promise<void> {
  const { serveReplica } = await import('../../activities/replica/target/serve.js');
  await serveReplica(role, name, await role.connections.mongo(mongo), onReady);
}

export const source: Handler<{ zone?: string }> = async ({ connections, config, signal }, _, options) => {
  const zone = options.zone ?? config['tidemark.replica.source.zone'];
  if (!ZONE_NAME.test(zone)) throw new TidemarkError('BAD_USAGE', '--zone takes a name of 1 to 100 characters.');
  const { log } = connections;
  const [{ databaseName: database }] = await Promise.all([connections.mongo(), connections.kafka()]);
  await runSource({ connections, log, signal }, zone, () => log.info({ zone, database }, 'Source started'));
  return { json: { stopped: zone }, text: 'Source stopped.' };
};

export const replica: Handler<{ to?: string }> = async ({ connections, signal }, _, { to }) => {
  const address = replicaAddress(to);
  if (!address.mongo)
    throw new TidemarkError('BAD_USAGE', 'Serving a replica needs its URL, not its name. Give --to the URL.');
  const { log } = connections;
  await connections.kafka();
  await runReplica({ connections, log, signal }, address, () => log.info({ replica: address.name }, 'Replica started'));
  return { json: { stopped: address.name }, text: 'Replica stopped.' };
};

/**
 * Stands in for the roles that no process serves, so that one terminal is enough. It never stands in for a named zone:
 * answering for another's data from this database could have a repair delete it.
 */
export class StandIns {
  private readonly stopping = new AbortController();
  private readonly running = new Map<string, Promise<void>>();
  private checkedAtMs = 0;

  constructor(
    private readonly session: Session,
    private readonly address: ReplicaAddress,
    private readonly zones: string[],
  ) {}

  /** With `host: false` it only says what is missing. */
  async check({ host = true } = {}): Promise<void> {
    if (Date.now() - this.checkedAtMs < CHECK_MS) return;
    this.checkedAtMs = Date.now();
    const { session, address } = this;
    const role = { connections: session.connections, log: session.connections.log, signal: this.stopping.signal };
    const cover = async (group: string, run: (() => Promise<void>) | undefined, missing: string): Promise<void> => {
      if (this.running.has(group) || (await new Bus(session.connections).isServed(group))) return;
      if (!host || !run) return session.progress.note(missing);
      this.running.set(
        group,
        run().catch(() => void this.running.delete(group)),
      );
    };
    await Promise.all([
      cover(
        GROUPS.replica(address.name),
        address.mongo && (() => runReplica(role, address)),
        `Nothing serves the replica ${address.name}. Start \`tidemark replica serve --to URL\`.`,
      ),
      ...this.zones.map((zone) =>
        cover(
          GROUPS.source(zone),
          zone === DEFAULT_ZONE ? () => runSource(role, zone) : undefined,
          `Nothing serves zone ${zone} of the Source. Start it, as with \`tidemark replica source --zone ${zone}\`.`,
        ),
      ),
    ]);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.running.values());
  }
}
