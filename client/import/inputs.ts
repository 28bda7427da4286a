import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { TidemarkError } from '../../domain/errors';
import { ImportError } from '../../domain/import/problems';
import { readProtections } from '../../domain/import/marc/protections';
import { compileRules } from '../../domain/import/rules/index';
import { readReference, Reference } from '../../domain/import/rules/reference';
import type { LibraryFiles } from '../../domain/import/run/setup';
import { jsonFault } from '../../domain/json-fault';
import type { Config } from '../../platform/config';
import { readTextFile } from '../../platform/text-file';

const MAX_BYTES = 32 * 1024 * 1024;
const MAX_DEPTH = 200;

export interface TenantOption {
  tenant?: string;
}

export interface LibraryOptions {
  rules?: string;
  reference?: string[];
  protections?: string;
}

export function tenantOf(config: Config, { tenant }: TenantOption): string {
  return tenant ?? config['tidemark.import.tenant'];
}

export async function readJsonFile(path: string): Promise<unknown> {
  const text = await readTextFile(path, { maxBytes: MAX_BYTES });
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    if (text.trim() === '') throw new TidemarkError('BAD_INPUT', `${path}: it is empty. Export it again.`);
    const { line, reason } = jsonFault(text);
    throw new TidemarkError(
      'BAD_INPUT',
      `${path}, line ${line}: this is not JSON (${reason}). Correct it, or export it again.`,
    );
  }
  if (!isDeeperThan(json, MAX_DEPTH)) return json;
  throw new TidemarkError(
    'BAD_INPUT',
    `${path}: it nests more than ${MAX_DEPTH} deep. Check that this is the right file.`,
  );
}

function isDeeperThan(json: unknown, depth: number): boolean {
  if (typeof json !== 'object' || json === null) return false;
  return depth === 0 || Object.values(json).some((inner) => isDeeperThan(inner, depth - 1));
}

/** Reads and checks the files that the options name, or else those in the config. */
export async function readLibrary(config: Config, options: LibraryOptions): Promise<LibraryFiles> {
  const checked = async (path: string | undefined, check: (json: unknown) => unknown): Promise<unknown> => {
    if (path === undefined) return null;
    const json = await readJsonFile(path);
    await blaming(path, () => check(json));
    return json;
  };
  const reference = [];
  for (const given of options.reference ?? config['tidemark.import.reference']) {
    for (const path of await jsonFilesIn(given)) {
      const json = await readJsonFile(path);
      reference.push(await blaming(path, () => readReference(json, basename(path))));
    }
  }
  const known = new Reference(...reference);
  return {
    reference,
    rules: await checked(options.rules ?? config['tidemark.import.rules'], (json) => compileRules(json, known)),
    protections: await checked(options.protections ?? config['tidemark.import.protections'], readProtections),
  };
}

async function jsonFilesIn(path: string): Promise<string[]> {
  const names = await readdir(path).catch(() => undefined);
  if (!names) return [path];
  const files = names.filter((name) => /^[^.].*\.json$/i.test(name)).sort();
  if (files.length > 0) return files.map((name) => join(path, name));
  throw new TidemarkError('BAD_INPUT', `${path}: this folder has no .json file. Check the path.`);
}

/** Reports a coded error as the fault of a user's file. */
export async function blaming<T>(path: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof ImportError ? new TidemarkError('BAD_INPUT', `${path}: ${error.message}`) : error;
  }
}
