import { createHash } from 'node:crypto';
import { HOUR_MS } from './time';

export interface Message {
  key: string;
  value: Buffer;
  headers: Record<string, string>;
}

export interface Received extends Message {
  offset: number;
  timestampMs: number;
}

/** A whole message, or what is known of one that did not match its checksum. */
export interface Reassembled extends Received {
  intact: boolean;
}

const CHECKSUM = 'tidemark-sha256';
const PART = 'tidemark-part';
const PARTS = 'tidemark-parts';

/** Producers send all parts in one go, so a set that is this far behind its partition was given up. */
const ABANDONED_AFTER_MS = HOUR_MS;

export function sha256(bytes: Buffer | string): string {
  return createHash('sha256').update(bytes).digest('hex');
}

/** Adds a checksum, and cuts a value above `maxBytes` into parts. They share the key, and so the partition. */
export function splitMessage({ key, value, headers }: Message, maxBytes: number): Message[] {
  const checked = { ...headers, [CHECKSUM]: sha256(value) };
  if (value.length <= maxBytes) return [{ key, value, headers: checked }];
  const count = Math.ceil(value.length / maxBytes);
  return Array.from({ length: count }, (_, i) => ({
    key,
    value: value.subarray(i * maxBytes, (i + 1) * maxBytes),
    headers: { ...checked, [PART]: String(i + 1), [PARTS]: String(count) },
  }));
}

/** Puts the messages of one partition back together. Parts of different messages may be interleaved. */
export class Reassembler {
  private readonly open = new Map<string, { first: Received; parts: Map<number, Buffer> }>();

  /** Returns the message that this one completes, if any. */
  add(message: Received): Reassembled | undefined {
    this.dropAbandoned(message.timestampMs);
    const checksum = message.headers[CHECKSUM];
    const value = checksum !== undefined && PARTS in message.headers ? this.collect(checksum, message) : message.value;
    return value && { ...message, value, intact: checksum === undefined || checksum === sha256(value) };
  }

  /** The offset from which a restart must read to see every unfinished message again. */
  resumeOffset(next: number): number {
    return Math.min(next, ...[...this.open.values()].map(({ first }) => first.offset));
  }

  private collect(checksum: string, message: Received): Buffer | undefined {
    const number = Number(message.headers[PART]);
    if (number === 1 && !this.open.has(checksum)) this.open.set(checksum, { first: message, parts: new Map() });
    // A tail without its head is a repeat: no offset is committed past the head of an unfinished message.
    const parts = this.open.get(checksum)?.parts.set(number, message.value);
    if (parts?.size !== Number(message.headers[PARTS])) return undefined;
    this.open.delete(checksum);
    return Buffer.concat([...parts].sort(([a], [b]) => a - b).map(([, part]) => part));
  }

  private dropAbandoned(nowMs: number): void {
    for (const [checksum, { first }] of this.open) {
      if (nowMs - first.timestampMs > ABANDONED_AFTER_MS) this.open.delete(checksum);
    }
  }
}
