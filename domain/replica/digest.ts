import { createHash, hash } from 'node:crypto';

/** The keys from `from` up to, but without, `to`, in the order of MongoDB's `_id` index. Null is an open end. */
export interface Range {
  from: string | null;
  to: string | null;
}

export interface Digest {
  count: number;
  digest: string;
}

const LANES = 8;

/**
 * SHA-256 of a range's documents in order. An additive digest is instead the sum of each document's SHA-256, lane by
 * lane: it is slower, but those of several zones add up to that of their union.
 */
export class Digester {
  count = 0;
  bytes = 0;
  private readonly stream = createHash('sha256');
  private readonly lanes = new Uint32Array(LANES);

  constructor(private readonly additive: boolean) {}

  add(document: Buffer): void {
    this.count++;
    this.bytes += document.length;
    if (this.additive) addTo(this.lanes, hash('sha256', document, 'buffer'));
    else this.stream.update(document);
  }

  finish(): Digest {
    return { count: this.count, digest: this.additive ? textOf(this.lanes) : this.stream.digest('hex') };
  }
}

/** The digest of a range over all zones. */
export function unionOf(digests: Digest[]): Digest {
  if (digests.length === 1) return digests[0] as Digest;
  const lanes = new Uint32Array(LANES);
  for (const { digest } of digests) addTo(lanes, Buffer.from(digest, 'hex'));
  return { count: digests.reduce((total, { count }) => total + count, 0), digest: textOf(lanes) };
}

function addTo(lanes: Uint32Array, digest: Buffer): void {
  for (let i = 0; i < LANES; i++) lanes[i]! += digest.readUInt32BE(4 * i);
}

function textOf(lanes: Uint32Array): string {
  return [...lanes].map((lane) => lane.toString(16).padStart(8, '0')).join('');
}
