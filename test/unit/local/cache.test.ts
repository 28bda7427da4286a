import { existsSync, mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedFolder } from '../../../platform/local/obtain/cache';
import { useTemporaryFolder } from './temporary-folder';

const cache = useTemporaryFolder();
const context = () => ({ env: { TIDEMARK_CACHE: cache.path }, report: () => undefined });
const fill = async ({ content }: { content: string }) => writeFileSync(join(content, 'program'), '');

it('downloads once for simultaneous callers, and shows nothing until it is complete', async () => {
  const counted = jest.fn(async (folders: { content: string }) => {
    await fill(folders);
    expect(existsSync(join(cache.path, 'tool'))).toBe(false);
  });
  const folders = await Promise.all([1, 2, 3].map(() => cachedFolder(context(), 'tool', counted)));
  expect(counted).toHaveBeenCalledTimes(1);
  for (const folder of folders) expect(readdirSync(folder)).toEqual(['program']);
});

it('keeps nothing of a failed download', async () => {
  const failing = (folders: { content: string }) => fill(folders).then(() => Promise.reject(new Error('cut off')));
  await expect(cachedFolder(context(), 'tool', failing)).rejects.toThrow('cut off');
  expect(readdirSync(cache.path)).toEqual([]);
});

it('outwaits the lock of a killed download and clears its remains', async () => {
  mkdirSync(join(cache.path, 'tool.partial-abc', 'content'), { recursive: true });
  mkdirSync(join(cache.path, 'tool.lock'));
  const nineSecondsAgo = new Date(Date.now() - 9000);
  utimesSync(join(cache.path, 'tool.lock'), nineSecondsAgo, nineSecondsAgo);
  await cachedFolder(context(), 'tool', fill);
  expect(readdirSync(cache.path)).toEqual(['tool']);
});
