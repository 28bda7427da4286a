import { messageOf, TidemarkError } from '../../../domain/errors';
import { chunksByWeight } from '../../../domain/lists';
import type { DataContainer, LoadResult } from '../../../domain/replica/protocol';
import type { Source, SourceAnswer, SourceObject } from '../../../domain/replica/source';
import { refusalOf, type Role } from '../transport/bus';

const NO_ATTRIBUTES: readonly string[] = [];
const NO_DATA = Buffer.alloc(0);

const FAILED = Symbol('failed');

type Answer = SourceAnswer | { key: string; [FAILED]: true };

export const isLater = (answer: Answer): boolean => flag(answer, 'later');
const isFailed = (answer: Answer): boolean => FAILED in answer;

/** A guess at what `deleted: 0` or `deleted: 'N'` means could empty a replica. */
function flag(answer: Answer, name: 'deleted' | 'later'): boolean {
  const value = (answer as Partial<Record<typeof name, unknown>>)[name] ?? false;
  if (typeof value === 'boolean') return value;
  throw new TidemarkError('WORK_FAILED', `The Source gave an object whose "${name}" is not true or false.`);
}

/** Halves the keys until those that fail are alone. What is wrong with the whole request is no key's fault. */
export async function readApart(role: Role, source: Source, type: string, keys: string[]): Promise<Answer[]> {
  try {
    return await source.read(type, keys);
  } catch (error) {
    if (['NOT_FOUND', 'BAD_CONFIG', 'SERVER_UNAVAILABLE'].includes(refusalOf(error).code)) throw error;
    if (keys.length > 1) {
      const half = Math.ceil(keys.length / 2);
      const first = await readApart(role, source, type, keys.slice(0, half));
      return [...first, ...(await readApart(role, source, type, keys.slice(half)))];
    }
    role.log.warn({ type, key: keys[0]?.slice(0, 200), cause: messageOf(error) }, 'Cannot read an object');
    return keys.map((key) => ({ key, [FAILED]: true }));
  }
}

/** The specification's variant B: good keys go together, and each failing one alone. */
export function resultsOf(type: string, answers: Answer[], maxBytes: number): LoadResult[] {
  const containers = (some: Answer[]): DataContainer[] => some.map((answer) => containerOf(type, answer));
  const good = containers(answers.filter((answer) => !isLater(answer) && !isFailed(answer)));
  const [failed, later] = [containers(answers.filter(isFailed)), containers(answers.filter(isLater))];
  const runs = chunksByWeight(good, maxBytes, ({ data }) => data?.length ?? 0);
  return [
    ...runs.map((dataContainers): LoadResult => ({ code: 'OK', dataContainers })),
    ...failed.map((container): LoadResult => ({ code: 'ERROR', dataContainers: [container] })),
    ...(later.length > 0 ? [{ code: 'DEFERRED' as const, dataContainers: later }] : []),
  ];
}

export function containerOf(entryType: string, answer: Answer): DataContainer {
  const { key, version = 0, data } = answer as Partial<SourceObject> & { key: string };
  const deleted = flag(answer, 'deleted');
  if (typeof key !== 'string' || !Number.isSafeInteger(version) || (data !== undefined && !Buffer.isBuffer(data))) {
    throw new TidemarkError(
      'WORK_FAILED',
      `The Source gave an object of ${entryType} that is not { key: string, data: Buffer, version?: integer }.`,
    );
  }
  const operType = deleted ? 'DELETE' : 'CREATE';
  return {
    key,
    entryType,
    version: BigInt(version),
    operType,
    updAttrs: NO_ATTRIBUTES,
    data: data ?? (deleted ? NO_DATA : null),
  };
}
