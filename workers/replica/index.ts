import type { Db } from 'mongodb';
import type { Job } from '../../activities/job';
import { hostArch } from '../../activities/replica/arch/links';
import { serveMongoSource } from '../../activities/replica/source/mongo';
import { serveReplica } from '../../activities/replica/target/serve';
import { keepRestarting } from '../../activities/supervise';
import { codeOf, isCallerCode, TidemarkError } from '../../domain/errors';
import type { Connections } from '../../platform/connections';
import { REPLICA_URL, replicaAddress } from '../../platform/replica/settings';

const RESTART_MS = 2000;

/** ARCH's part of a worker, with the other roles that `tidemark.replica.serve` names. */
export async function replicaService(job: Job): Promise<void> {
  const { config } = job.connections;
  const roles = config['tidemark.replica.serve'];
  await Promise.all([
    hostArch(job, roles.includes('arch')),
    roles.includes('source') && serveConfiguredSource(job),
    roles.includes('replica') && serveConfiguredReplica(job),
  ]);
}

/** The Source begins by looking for a rival. That ends the worker if there is one, but not if a server is away. */
async function serveConfiguredSource(job: Job): Promise<void> {
  const serve = (): Promise<void> => serveMongoSource(job, job.connections.config['tidemark.replica.source.zone']);
  await keepRestarting(job, serve, ({ error, cause }) => {
    if (isCallerCode(codeOf(error))) throw error;
    job.log.warn({ cause, waitMs: RESTART_MS }, 'Restarting the Source');
    return RESTART_MS;
  });
}

async function serveConfiguredReplica(job: Job): Promise<void> {
  const { name, db } = await configuredReplica(job.connections);
  await serveReplica(job, name, db, () => job.log.info({ replica: name }, 'Replica started'));
}

/** A worker asks for it before it starts, so that a wrong address shows then, and a later outage does not end it. */
export async function configuredReplica(connections: Connections): Promise<{ name: string; db: Db }> {
  const { name, mongo } = process.env[REPLICA_URL]?.trim() ? replicaAddress(undefined) : { name: '', mongo: undefined };
  if (!mongo)
    throw new TidemarkError('BAD_CONFIG', `tidemark.replica.serve has "replica", so set ${REPLICA_URL} to its URL.`);
  return { name, db: await connections.mongo(mongo) };
}
