import type { Job } from '../../activities/job';
import { hostArch } from '../../activities/replica/arch/links';
import { serveMongoSource } from '../../activities/replica/source/mongo';
import { serveReplica } from '../../activities/replica/target/serve';
import { TidemarkError } from '../../domain/errors';
import { REPLICA_URL, replicaAddress } from '../../platform/replica/settings';

/** ARCH's part of a worker, with the other roles that `tidemark.replica.serve` names. */
export async function replicaService(job: Job): Promise<void> {
  const { config } = job.connections;
  const roles = config['tidemark.replica.serve'];
  await Promise.all([
    hostArch(job, roles.includes('arch')),
    roles.includes('source') && serveMongoSource(job, config['tidemark.replica.source.zone']),
    roles.includes('replica') && serveConfiguredReplica(job),
  ]);
}

async function serveConfiguredReplica(job: Job): Promise<void> {
  const { name, mongo } = process.env[REPLICA_URL]?.trim() ? replicaAddress(undefined) : { name: '', mongo: undefined };
  if (!mongo)
    throw new TidemarkError('BAD_CONFIG', `tidemark.replica.serve has "replica", so set ${REPLICA_URL} to its URL.`);
  const db = await job.connections.mongo(mongo);
  await serveReplica(job, name, db, () => job.log.info({ replica: name }, 'Replica started'));
}
