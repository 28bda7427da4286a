import { TidemarkError } from '../../../domain/errors';
import type { Source } from '../../../domain/replica/source';
import { closest } from '../../../domain/spelling';
import type { Role } from '../transport/bus';
import { serveSource, type Zone } from './serve';

/** Serves a user's Source, which has only the specification's methods. */
export function serveOwnSource(
  role: Role,
  { source, ...zone }: Omit<Zone, 'inspection'>,
  types: string[],
): Promise<void> {
  const known = (type: string): string => {
    if (types.includes(type)) return type;
    throw new TidemarkError(
      'NOT_FOUND',
      `Zone ${zone.zone} has no type ${type}. The nearest is ${closest(type, types)}.`,
    );
  };
  const guarded: Source = {
    initLoad: (type) => source.initLoad(known(type)),
    countPartitions: (loadingId) => source.countPartitions(loadingId),
    loadPartition: (loadingId, index) => source.loadPartition(loadingId, index),
    abort: async (loadingId) => source.abort(loadingId),
    sample: (type, limit) => source.sample(known(type), limit),
    batchSize: source.batchSize && ((type) => source.batchSize!(known(type))),
    read: (type, keys) => source.read(known(type), keys),
  };
  const refuse = (): never => {
    throw new TidemarkError('BAD_USAGE', `Zone ${zone.zone} cannot digest ranges of keys. Verify without --full.`);
  };
  const describe = ({ type }: { type: string }): Promise<null> => Promise.resolve(known(type)).then(() => null);
  const inspection = {
    describe,
    identify: () => Promise.resolve(null),
    cutRanges: refuse,
    digestRanges: refuse,
    listRanges: refuse,
  };
  return serveSource(role, { ...zone, source: guarded, inspection });
}
