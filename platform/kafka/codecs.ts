import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { messageOf } from '../../domain/errors';

/** Java clients and brokers wrap snappy blocks in a framing that begins so. Other clients send one bare block. */
const XERIAL = { magic: Buffer.from('\x82SNAPPY\0', 'latin1'), headBytes: 16 };

/** By the number in a batch's attributes. Each library is loaded with the first batch that needs it. */
const CODECS: Record<number, [name: string, expand: (bytes: Buffer) => Promise<Uint8Array>]> = {
  1: ['gzip', promisify(gunzip)],
  2: ['snappy', unsnappy],
  3: ['lz4', async (bytes) => (await import('lz4-napi')).decompressFrameSync(bytes)],
  4: ['zstd', async (bytes) => (await import('fzstd')).decompress(bytes)],
};

export async function decompress(codec: number, bytes: Buffer): Promise<Uint8Array> {
  const [name, expand] = CODECS[codec] ?? [];
  if (!expand) throw new Error(`A Kafka batch has the unknown compression ${codec}. Use gzip, snappy, lz4 or zstd.`);
  try {
    return await expand(bytes);
  } catch (error) {
    throw new Error(`A Kafka batch cannot be decompressed as ${name}: ${messageOf(error)}`, { cause: error });
  }
}

async function unsnappy(bytes: Buffer): Promise<Buffer> {
  const { uncompressSync } = await import('snappy');
  const expand = (block: Buffer): Buffer => uncompressSync(block, { asBuffer: true }) as Buffer;
  if (!XERIAL.magic.equals(bytes.subarray(0, XERIAL.magic.length))) return expand(bytes);
  const blocks: Buffer[] = [];
  for (let at = XERIAL.headBytes; at < bytes.length;) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(expand(bytes.subarray(at + 4, end)));
    at = end;
  }
  return Buffer.concat(blocks);
}

/**
 * The largest batch that stays within a limit whatever the broker compresses it with. Data that does not compress
 * grows, and snappy's bound of a sixth is the highest of the four.
 */
export function beforeCompression(limitBytes: number): number {
  return Math.floor((limitBytes * 6) / 7) - 64;
}
