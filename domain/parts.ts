import { randomUUID } from 'node:crypto';
import { crc32c } from '@node-rs/crc32';
import { HOUR_MS } from './time';

export interface Message {
  key: string;
  value: Buffer;
  headers: Record<string, string>;
  /** Without one, the key chooses. */
  partition?: number;
}

export interface Received extends Message {
  offset: number;
  timestampMs: number;
}

/** A whole message, or what is known of one that did not match its checksum. */
export interface Reassembled extends Received {
  intact: boolean;
}

/** KafkaJS does not check the CRC of what it fetches, and Kafka's own covers only one part. */
const CHECKSUM = 'tidemark-crc32c';
const MESSAGE_ID = 'tidemark-message';
const PART = 'tidemark-part';
const PARTS = 'tidemark-parts';

/** Producers send all parts in one go, so a set that is this far behind its partition was given up. */
const ABANDONED_AFTER_MS = HOUR_MS;

const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

function checksumOf(bytes: Buffer): string {
  const sum = crc32c(bytes);
  // V8 writes a number above 2^31 in hexadecimal as it would a fraction, slowly.
  return `${HEX[sum >>> 24]}${HEX[(sum >>> 16) & 0xff]}${HEX[(sum >>> 8) & 0xff]}${HEX[sum & 0xff]}`;
}

/** Adds a checksum, and cuts a value above `maxBytes` into parts. They share the key, and so the partition. */
export function splitMessage({ key, value, headers, partition }: Message, maxBytes: number): Message[] {
  // A spread that is then added to would give each object a hidden class of its own, which is far slower.
  const checked = Object.assign({}, headers, { [CHECKSUM]: checksumOf(value) });
  if (value.length <= maxBytes) return [{ key, value, headers: checked, partition }];
  const count = Math.ceil(value.length / maxBytes);
  const shared = { ...checked, [MESSAGE_ID]: randomUUID(), [PARTS]: String(count) };
  return Array.from({ length: count }, (_, i) => ({
    key,
    partition,
    value: value.subarray(i * maxBytes, (i + 1) * maxBytes),
    headers: { ...shared, [PART]: String(i + 1) },
  }));
}

/** Puts the messages of one partition back together. Parts of different messages may be interleaved. */
export class Reassembler {
  private readonly open = new Map<string, { first: Received; parts: Map<number, Buffer> }>();

  /** Returns the message that this one completes, if any. */
  add(message: Received): Reassembled | undefined {
    this.dropAbandoned(message.timestampMs);
    const { [CHECKSUM]: checksum, [MESSAGE_ID]: id } = message.headers;
    const value = id === undefined ? message.value : this.collect(id, message);
    return value && { intact: checksum === undefined || checksum === checksumOf(value), ...message, value };
  }

  /** The offset from which a restart must read to see every unfinished message again. */
  resumeOffset(next: number): number {
    return Math.min(next, ...[...this.open.values()].map(({ first }) => first.offset));
  }

  private collect(id: string, message: Received): Buffer | undefined {
    const number = Number(message.headers[PART]);
    if (number === 1 && !this.open.has(id)) this.open.set(id, { first: message, parts: new Map() });
    // A tail without its head is a repeat: no offset is committed past the head of an unfinished message.
    const parts = this.open.get(id)?.parts.set(number, message.value);
    if (parts?.size !== Number(message.headers[PARTS])) return undefined;
    this.open.delete(id);
    return Buffer.concat([...parts].sort(([a], [b]) => a - b).map(([, part]) => part));
  }

  private dropAbandoned(nowMs: number): void {
    for (const [id, { first }] of this.open) {
      if (nowMs - first.timestampMs > ABANDONED_AFTER_MS) this.open.delete(id);
    }
  }
}
