import { MINUTE_MS } from '../time';

/** A limit of zero is not watched. */
export interface ThrottleLimits {
  maxDeleteLatencyMs: number;
  maxReplicationLagMs: number;
}

export interface Throttle {
  /** Rest after each page, beyond what the pace asks for. */
  restMs: number;
  cause: 'max-delete-latency' | 'max-replication-lag' | null;
}

export const UNTHROTTLED: Throttle = { restMs: 0, cause: null };

const MIN_REST_MS = 10;
const MAX_REST_MS = MINUTE_MS;

/** Doubles the rest while MongoDB is strained, and halves it while it is not. */
export function adjustThrottle(
  { restMs, cause }: Throttle,
  limits: ThrottleLimits,
  seen: { latencyMs: number; lagMs: number },
): Throttle {
  const above = (value: number, limit: number): boolean => limit > 0 && value > limit;
  const lagging = above(seen.lagMs, limits.maxReplicationLagMs);
  if (lagging || above(seen.latencyMs, limits.maxDeleteLatencyMs)) {
    const longer = Math.min(MAX_REST_MS, Math.max(restMs * 2, seen.latencyMs, MIN_REST_MS));
    return { restMs: longer, cause: lagging ? 'max-replication-lag' : 'max-delete-latency' };
  }
  return restMs / 2 < MIN_REST_MS ? UNTHROTTLED : { restMs: Math.round(restMs / 2), cause };
}
