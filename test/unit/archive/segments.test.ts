import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { fitsOnOneLine, isSegmentName, matchesName, packSegment, unpackSegment } from '../../../domain/vault/segment';
import { utc } from '../documents';
import { SEGMENT, V1_BUNDLE, V2_BUNDLE } from './format-1';

const pinned = Buffer.from(SEGMENT.base64, 'base64');

test('a segment of format 1 stays readable', async () => {
  expect(matchesName(SEGMENT.name, pinned)).toBe(true);
  expect((await unpackSegment(pinned)).map(String)).toEqual([V2_BUNDLE, V1_BUNDLE]);
});

test('a segment is gzipped JSON Lines, named after its day and its SHA-256', async () => {
  const { name, bytes } = await packSegment([Buffer.from('{"a":1}'), Buffer.from('{}')], utc('2024-02-29T23:59'));
  expect(gunzipSync(bytes).toString()).toBe('{"a":1}\n{}\n');
  expect(name).toBe(`v1/2024/02/29/${createHash('sha256').update(bytes).digest('hex')}.jsonl.gz`);
});

test('a segment larger than the chunks of zlib comes back whole', async () => {
  const bundles = ['a', 'b', 'c'].map((letter) => Buffer.alloc(3 * 1024 * 1024, letter));
  const unpacked = await unpackSegment((await packSegment(bundles, 0)).bytes);
  expect(unpacked.map((bundle, i) => bundle.equals(bundles[i]))).toEqual([true, true, true]);
});

test('a flipped bit anywhere makes a segment differ from its name', () => {
  const flippedAt = (at) => pinned.map((byte, i) => (i === at ? byte ^ 1 : byte));
  expect([...pinned.keys()].filter((at) => matchesName(SEGMENT.name, flippedAt(at)))).toEqual([]);
});

test('a segment that is cut short is not read in part', async () => {
  await expect(unpackSegment(pinned.subarray(0, -1))).rejects.toMatchObject({ code: 'Z_BUF_ERROR' });
});

test('only a finished file of format 1 has the name of a segment', () => {
  const others = [`${SEGMENT.name}.tmp`, SEGMENT.name.replace('v1', 'v2'), 'v1/2023/12/18/notes.jsonl.gz'];
  expect([SEGMENT.name, ...others].filter(isSegmentName)).toEqual([SEGMENT.name]);
});

test('a bundle with a line break does not fit a segment', () => {
  expect(['{"a":"\\n"}', '{\n}'].map((text) => fitsOnOneLine(Buffer.from(text)))).toEqual([true, false]);
});
