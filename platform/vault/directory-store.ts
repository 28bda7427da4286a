import { randomUUID } from 'node:crypto';
import { access, constants, mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, TidemarkError } from '../../domain/errors';
import type { ObjectStore } from './object-store';

const READ_ONLY = 0o440;

export function directoryStore(root: string): ObjectStore {
  async function* list(prefix: string): AsyncIterable<string> {
    const found = (await unlessMissing(readdir(join(root, prefix), { withFileTypes: true }))) ?? [];
    for (const entry of found.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.isDirectory()) yield* list(`${prefix}${entry.name}/`);
      else yield prefix + entry.name;
    }
  }
  return {
    location: root,
    check: () => requireWritable(root, root),
    put: (name, bytes) => writeDurably(join(root, name), bytes),
    get: (name) => unlessMissing(readFile(join(root, name))),
    list,
    close: () => undefined,
  };
}

async function requireWritable(root: string, directory: string): Promise<void> {
  try {
    await access(`${directory}/`, constants.W_OK);
  } catch (error) {
    if (codeOf(error) === 'ENOENT' && directory !== dirname(directory))
      return requireWritable(root, dirname(directory));
    throw new TidemarkError(
      'BAD_CONFIG',
      `Cannot write the vault at ${root} (${String(codeOf(error))}). Make it a writable directory, or change tidemark.vault.location.`,
    );
  }
}

async function writeDurably(path: string, bytes: Buffer): Promise<void> {
  const firstCreated = await mkdir(dirname(path), { recursive: true });
  const draft = join(dirname(path), `.${randomUUID()}.tmp`);
  try {
    const file = await open(draft, 'wx', READ_ONLY);
    await file
      .writeFile(bytes)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  // A name is durable only once its directory is, and the same goes for each directory just made.
  for (let directory = dirname(path); ; directory = dirname(directory)) {
    const handle = await open(directory, 'r');
    await handle.sync().finally(() => handle.close());
    if (directory === dirname(firstCreated ?? path)) return;
  }
}

async function unlessMissing<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}
