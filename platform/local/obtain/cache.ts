import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Context } from '../context';
import { cacheDirectory } from '../folders';
import { withLock } from '../locks';

/**
 * Returns the cache folder `name`, calling `fill` first if it is absent. `fill` leaves its result in `content` and may
 * litter `scratch`. The folder appears in one rename, so whatever is there is complete.
 */
export async function cachedFolder(
  { env, report }: Context,
  name: string,
  fill: (folders: { content: string; scratch: string }) => Promise<void>,
): Promise<string> {
  const cache = cacheDirectory(env);
  const target = join(cache, name);
  if (existsSync(target)) return target;

  const onWait = (): void => report(`Waiting for another download of ${name}`);
  return withLock(target, onWait, async () => {
    if (existsSync(target)) return target;
    const prefix = `${name}.partial-`;
    const abandoned = (await readdir(cache)).filter((entry) => entry.startsWith(prefix));
    // An orphaned downloader may still be writing there; its folder then goes next time.
    await Promise.allSettled(abandoned.map((entry) => remove(join(cache, entry))));

    const scratch = await mkdtemp(join(cache, prefix));
    try {
      const content = join(scratch, 'content');
      await mkdir(content);
      await fill({ content, scratch });
      await rename(content, target);
      return target;
    } catch (error) {
      // While this process was suspended, another may have taken the lock over and finished the download.
      if (existsSync(target)) return target;
      throw error;
    } finally {
      await remove(scratch);
    }
  });
}

function remove(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true });
}
