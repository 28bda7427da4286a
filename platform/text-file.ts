import { isUtf8 } from 'node:buffer';
import { TidemarkError } from '../domain/errors';
import { bytesOf } from './files';

/**
 * Reads a file or pipe as UTF-8 or UTF-16. The result has no byte-order mark, and its lines end in `\n`.
 * Fails with BAD_INPUT rather than guess at a code page.
 */
export async function readTextFile(path: string, { maxBytes }: { maxBytes: number }): Promise<string> {
  const bytes = await readBytes(path, maxBytes);
  if (bytes.length > maxBytes) {
    throw new TidemarkError(
      'BAD_INPUT',
      `${path}: it is larger than the limit of ${sizeOf(maxBytes)}. Check that this is the right file, or shorten it.`,
    );
  }
  return decodeText(bytes, path);
}

/** `source` names the bytes in a message. */
export function decodeText(bytes: Buffer, source: string): string {
  const byteOrder = utf16ByteOrder(bytes);
  const { text, complete } = byteOrder ? decodeUtf16(bytes, byteOrder) : decodeUtf8(bytes);
  const nul = text.indexOf('\0');
  if (complete && nul < 0) return normalise(text);

  const line = normalise(nul < 0 ? text : text.slice(0, nul)).split('\n').length;
  const problem = nul < 0 ? `this is not valid ${byteOrder ? 'UTF-16' : 'UTF-8'}` : 'a NUL character is not text';
  throw new TidemarkError('BAD_INPUT', `${source}, line ${line}: ${problem}. Save the file as UTF-8 text.`);
}

/** Stops just past the limit, because a pipe has no size to ask for and may never end. */
async function readBytes(path: string, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of bytesOf(path)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > maxBytes) break;
  }
  return Buffer.concat(chunks);
}

function utf16ByteOrder(bytes: Buffer): 'LE' | 'BE' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'LE';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'BE';
  if (!bytes.includes(0)) return undefined;
  if (hasHighBytesAt(bytes, 1)) return 'LE';
  return hasHighBytesAt(bytes, 0) ? 'BE' : undefined;
}

/**
 * ASCII in UTF-16 has a zero in every other byte. The first character must fit as well (no text has a byte below
 * the tab), or a UTF-8 file with UTF-16 appended by a shell would lose its beginning.
 */
function hasHighBytesAt(bytes: Buffer, offset: 0 | 1): boolean {
  const zeros = (parity: number): number => bytes.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const first = bytes[offset];
  return first !== undefined && first < 0x09 && zeros(offset) > Math.max(bytes.length / 20, 4 * zeros(1 - offset));
}

interface Decoded {
  /** Ends where the first undecodable bytes begin. */
  text: string;
  complete: boolean;
}

function decodeUtf8(bytes: Buffer): Decoded {
  const text = bytes.toString('utf8');
  if (isUtf8(bytes)) return { text, complete: true };
  const damageAt = Buffer.from(text).findIndex((byte, at) => byte !== bytes[at]);
  return { text: bytes.toString('utf8', 0, damageAt), complete: false };
}

function decodeUtf16(bytes: Buffer, byteOrder: 'LE' | 'BE'): Decoded {
  const units = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  const text = (byteOrder === 'BE' ? units.swap16() : units).toString('utf16le');
  const damageAt = text.search(/\p{Surrogate}/u);
  if (damageAt >= 0) return { text: text.slice(0, damageAt), complete: false };
  return { text, complete: units.length === bytes.length };
}

function normalise(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

function sizeOf(bytes: number): string {
  return bytes > 0 && bytes % 2 ** 20 === 0 ? `${bytes / 2 ** 20} MiB` : `${bytes} bytes`;
}
