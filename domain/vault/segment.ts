import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { sha256 } from '../sha256';
import { dayOf } from '../time';

/** The folder names the format's version. docs/formats.md describes it. */
export const SEGMENT_FOLDER = 'v1/';
const SEGMENT_NAME = /^v1\/.*\/([0-9a-f]{64})\.jsonl\.gz$/;

const NEWLINE = Buffer.from('\n');
/** zlib returns to the event loop after each chunk, and a busy loop would make it wait every time. */
const CHUNK_BYTES = 4 * 1024 * 1024;

/** One bundle to a line, in gzip, named after its checksum. */
export async function packSegment(bundles: Buffer[], atMs: number): Promise<{ name: string; bytes: Buffer }> {
  const lines = Buffer.concat(bundles.flatMap((bundle) => [bundle, NEWLINE]));
  const bytes = await promisify(gzip)(lines, { level: 1, chunkSize: CHUNK_BYTES });
  return { name: `${SEGMENT_FOLDER}${dayOf(atMs).replaceAll('-', '/')}/${sha256(bytes)}.jsonl.gz`, bytes };
}

export async function unpackSegment(bytes: Buffer): Promise<Buffer[]> {
  const lines = await promisify(gunzip)(bytes, { chunkSize: CHUNK_BYTES });
  const bundles: Buffer[] = [];
  for (let start = 0, end = lines.indexOf(NEWLINE); end >= 0; start = end + 1, end = lines.indexOf(NEWLINE, start)) {
    bundles.push(lines.subarray(start, end));
  }
  return bundles;
}

export function fitsOnOneLine(bundle: Buffer): boolean {
  return !bundle.includes(NEWLINE);
}

export function isSegmentName(name: string): boolean {
  return SEGMENT_NAME.test(name);
}

export function matchesName(name: string, bytes: Buffer): boolean {
  return SEGMENT_NAME.exec(name)?.[1] === sha256(bytes);
}
