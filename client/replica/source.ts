import { rawValue } from '../../domain/bson';
import { TidemarkError } from '../../domain/errors';
import { keyOf } from '../../domain/replica/key';
import { DEFAULT_ZONE, ZONE_NAME } from '../../domain/replica/settings';
import type { Source } from '../../domain/replica/source';
import { type Configured, connectionsFor, stoppable } from '../configured';

export interface ReplicaSourceOptions extends Configured {
  /** Name it in `tidemark.replica.zones` wherever loads and verifications are started. */
  zone: string;
  /** Any other type is refused before it reaches `source`. */
  types: string[];
  source: Source;
}

export interface RunningSource {
  /** Resolves after `stop`. Until then the Source outlasts any outage of Kafka. */
  finished: Promise<void>;
  /** Answers the requests that it has begun, and disconnects. */
  stop(): Promise<void>;
}

/** Serves data of your own as a zone of the Source. It needs Kafka alone. */
export async function startReplicaSource({
  zone,
  types,
  source,
  ...configured
}: ReplicaSourceOptions): Promise<RunningSource> {
  if (typeof zone !== 'string' || !ZONE_NAME.test(zone) || zone === DEFAULT_ZONE) {
    throw new TidemarkError(
      'BAD_INPUT',
      `Give the zone a name of 1 to 100 characters. "${DEFAULT_ZONE}" belongs to the configured database.`,
    );
  }
  if (!Array.isArray(types) || types.length === 0)
    throw new TidemarkError('BAD_INPUT', "Give the Source's types, such as ['orders'].");
  const connections = await connectionsFor(configured);
  try {
    await connections.kafka();
    const { serveOwnSource } = await import('../../activities/replica/source/own.js');
    const stopping = new AbortController();
    const role = { connections, log: connections.log, signal: stopping.signal };
    let finished = Promise.resolve();
    await new Promise<void>((onReady) => {
      finished = serveOwnSource(role, { zone, source, onReady }, types).finally(() => connections.close());
    });
    return stoppable(stopping, finished);
  } catch (error) {
    await connections.close();
    throw error;
  }
}

/** The key under which the MongoDB replica knows the document with this `_id`. */
export function replicaKey(id: unknown): string {
  return keyOf(rawValue(id));
}
