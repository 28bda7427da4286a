import type { TransportObject } from '../../../domain/replica/avro';
import { differenceOf } from '../../../domain/replica/difference';
import type { Finding } from '../../../domain/replica/findings';
import { UNANSWERED } from '../../../domain/replica/zones';
import { sha256 } from '../../../domain/sha256';
import { type Documents, isQueryable } from '../collection/documents';
import { flawOf } from './store';
import type { Container } from './tkd';

/** One key, as the Source had it and the replica just after. */
export interface Sighting {
  key: string;
  /** Undefined if they agree. */
  finding: Finding | undefined;
  /** Of the replica's document. Undefined if it has none. */
  hash?: string;
  object?: TransportObject;
}

const UNQUERYABLE = 'no query can name its _id';

const unknown = (key: string, cause: string): Finding => ({ key, kind: 'unknown', cause });

export function isMismatch({ finding }: Sighting): boolean {
  return finding !== undefined && finding.kind !== 'unknown';
}

export function unknownAmong(sightings: Sighting[]): Finding[] {
  return sightings.flatMap(({ finding }) => (finding?.kind === 'unknown' ? [finding] : []));
}

/** Holds what the Source sent against what the replica has now. */
export async function sight(
  documents: Documents,
  { objects, unanswered }: Pick<Container, 'objects' | 'unanswered'>,
): Promise<Sighting[]> {
  const causeOf = (code: string): string => `${code}: ${UNANSWERED[code as keyof typeof UNANSWERED] ?? 'no answer'}`;
  const sightings: Sighting[] = unanswered.map(({ key, code }) => ({ key, finding: unknown(key, causeOf(code)) }));
  const absent = new Map<string, TransportObject>();
  for (const object of objects) {
    const { key, oper_type: operation } = object;
    const flaw = !isQueryable(key) ? UNQUERYABLE : operation === 'DELETE' ? undefined : flawOf(object);
    if (flaw) sightings.push({ key, finding: unknown(key, flaw) });
    else absent.set(key, object);
  }
  for await (const batch of documents.byKeys([...absent.keys()])) {
    for (const [key, document] of batch) {
      const object = absent.get(key);
      if (absent.delete(key) && object)
        sightings.push({ key, object, hash: sha256(document), finding: compare(object, document) });
    }
  }
  for (const [key, object] of absent) {
    sightings.push({ key, object, finding: object.oper_type === 'DELETE' ? undefined : { key, kind: 'missing' } });
  }
  return sightings;
}

export function screened(keys: string[]): { usable: string[]; findings: Finding[] } {
  const usable = new Set(keys.filter(isQueryable));
  return {
    usable: [...usable],
    findings: keys.filter((key) => !usable.has(key)).map((key) => unknown(key, UNQUERYABLE)),
  };
}

function compare({ key, oper_type: operation, data }: TransportObject, document: Buffer): Finding | undefined {
  if (operation === 'DELETE') return { key, kind: 'extra' };
  const difference = differenceOf(data, document);
  return (
    difference && { key, kind: 'different', change: difference.kind, path: difference.path, paths: difference.paths }
  );
}
