import { createHash } from 'node:crypto';
import { TidemarkError } from '../errors';
import { chunksByWeight } from '../lists';
import { sha256 } from '../sha256';
import { MAX_PART_BYTES, MAX_SAMPLE_PACKET_CHARACTERS, type PartitionResult } from './protocol';

export type Fragment<T> = Pick<PartitionResult<T>, 'partTotal' | 'partCurrent' | 'partHash' | 'data' | 'hash'>;

/** The most that one request may have ARCH hold. */
export const MAX_ANSWER_BYTES = 256 * 1024 * 1024;

/** What a payload is, for cutting and for joining. */
interface Payload<T> {
  hash(data: T): string;
  join(pieces: T[]): T;
  size(data: T): number;
  maxSize: number;
}

export const BYTES: Payload<Buffer> = {
  hash: sha256,
  join: (pieces) => Buffer.concat(pieces),
  size: (data) => data.length,
  maxSize: MAX_PART_BYTES,
};

export const KEYS: Payload<string[]> = {
  hash(keys) {
    const hash = createHash('sha256');
    const length = Buffer.alloc(4);
    for (const key of keys) {
      length.writeUInt32BE(Buffer.byteLength(key));
      hash.update(length).update(key);
    }
    return hash.digest('hex');
  },
  join: (pieces) => pieces.flat(),
  size: (keys) => keys.reduce((size, key) => size + key.length, 0),
  maxSize: MAX_SAMPLE_PACKET_CHARACTERS,
};

export function fragmentsOf(bytes: Buffer, partBytes: number): Array<Fragment<Buffer>> {
  if (bytes.length > MAX_ANSWER_BYTES) {
    throw new TidemarkError('WORK_FAILED', `A partition of ${bytes.length} bytes is above 256 MiB. Make smaller ones.`);
  }
  const count = Math.ceil(bytes.length / partBytes);
  const pieces = Array.from({ length: count }, (_, i) => bytes.subarray(i * partBytes, (i + 1) * partBytes));
  return numbered(BYTES, bytes, pieces);
}

/** An empty sample is one packet with no keys. */
export function packetsOf(keys: string[]): Array<Fragment<string[]>> {
  const long = keys.find((key) => key.length > MAX_SAMPLE_PACKET_CHARACTERS);
  if (long !== undefined) {
    throw new TidemarkError(
      'WORK_FAILED',
      `The key ${long.slice(0, 40)}… is longer than the 1000 characters of a sample packet. Verify this type with --full.`,
    );
  }
  const pieces = chunksByWeight(keys, MAX_SAMPLE_PACKET_CHARACTERS, (key) => key.length);
  return numbered(KEYS, keys, pieces.length > 0 ? pieces : [[]]);
}

function numbered<T>(payload: Payload<T>, whole: T, pieces: T[]): Array<Fragment<T>> {
  const hash = payload.hash(whole);
  const partTotal = pieces.length;
  return pieces.map((data, partCurrent) => {
    const partHash = partTotal === 1 ? hash : payload.hash(data);
    return { partTotal, partCurrent, partHash, data, hash };
  });
}

/** Joins the parts that answer one request. They may belong to several results, and come twice or out of order. */
export class Assembly<T> {
  private readonly open = new Map<string, Map<number, Fragment<T>>>();
  private readonly finished = new Set<string>();
  private held = 0;

  constructor(private readonly payload: Payload<T>) {}

  /** Returns the result that this part completes. Throws DAMAGED_DATA if the request has to be made again. */
  add(part: Fragment<T>): T | undefined {
    const { payload } = this;
    const { hash, partCurrent, partTotal, data } = part;
    if (!(partCurrent >= 0 && partCurrent < partTotal)) throw damaged(`part ${partCurrent} of ${partTotal} cannot be`);
    if (payload.size(data) > payload.maxSize) throw damaged(`part ${partCurrent} is above the size limit`);
    if (payload.hash(data) !== part.partHash) throw damaged(`part ${partCurrent} does not match its SHA-256`);
    if (this.finished.has(hash)) return undefined;

    const parts = this.open.get(hash) ?? new Map<number, Fragment<T>>();
    this.open.set(hash, parts);
    const [first = part] = parts.values();
    const earlier = parts.get(partCurrent);
    if (first.partTotal !== partTotal || (earlier && earlier.partHash !== part.partHash)) {
      throw damaged(`part ${partCurrent} contradicts an earlier one`);
    }
    if (!earlier && (this.held += payload.size(data)) > MAX_ANSWER_BYTES) throw damaged('it is above 256 MiB');
    if (parts.set(partCurrent, part).size < partTotal) return undefined;

    this.open.delete(hash);
    this.finished.add(hash);
    const inOrder = [...parts.values()].sort((a, b) => a.partCurrent - b.partCurrent);
    const whole = partTotal === 1 ? data : payload.join(inOrder.map((one) => one.data));
    if ((partTotal === 1 ? part.partHash : payload.hash(whole)) === hash) return whole;
    throw damaged('its parts together do not match their SHA-256');
  }
}

function damaged(why: string): TidemarkError {
  return new TidemarkError('DAMAGED_DATA', `The Source's answer is corrupt: ${why}.`);
}
