import type { TransportObject } from './avro';
import type { DataContainer } from './protocol';

/** What one zone said of one key. Undefined is silence. */
export type ZoneAnswer = DataContainer | 'failed' | 'deferred' | undefined;

/** Why a key has no answer. None of these ever means that the object is deleted. */
export const UNANSWERED = {
  RIM: 'Response Is Missing: a zone did not answer for it in time',
  KEY_FAILED: "the Source could not read it, and the Source's log says why",
  ZONE_CONFLICT: 'more than one zone holds it',
} as const;
export type Unanswered = keyof typeof UNANSWERED;

/** One answer from those of all zones that were asked. Their order does not matter. */
export function mergeZones(answers: ZoneAnswer[]): TransportObject | Unanswered | 'deferred' {
  if (answers.includes('failed')) return 'KEY_FAILED';
  if (answers.includes(undefined)) return 'RIM';
  if (answers.includes('deferred')) return 'deferred';
  const containers = answers as DataContainer[];
  const present = containers.filter(({ operType }) => operType !== 'DELETE');
  if (present.length > 1) return 'ZONE_CONFLICT';
  const newest = (a: DataContainer, b: DataContainer): DataContainer => ((b.version ?? 0n) > (a.version ?? 0n) ? b : a);
  return transportObject(present[0] ?? containers.reduce(newest));
}

function transportObject({ key, version, operType, data }: DataContainer): TransportObject {
  return { key, version: Number(version ?? 0n), oper_type: operType, data: data ?? Buffer.alloc(0) };
}
