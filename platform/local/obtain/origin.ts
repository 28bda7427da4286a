import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';

/** Where a pinned program comes from. The two are different releases, and neither opens the other's data. */
export type Origin = 'conda-forge' | 'wheel';

const markOf = (data: string): string => `${data}.conda-forge`;

/** The origin of the program that wrote the file or folder `data`, if that exists. */
export function originOf(data: string): Origin | undefined {
  if (!existsSync(data)) return undefined;
  return existsSync(markOf(data)) ? 'conda-forge' : 'wheel';
}

export async function noteOrigin(data: string, origin: Origin): Promise<void> {
  if (origin === 'wheel') return rm(markOf(data), { force: true });
  await mkdir(dirname(data), { recursive: true });
  await writeFile(markOf(data), '', { flush: true });
}
