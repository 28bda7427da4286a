// Every call that crosses Kafka as JSON, with its arguments and its result.
import type { Digest, Range } from './digest';
import type { Finding, Tally } from './findings';
import type { EstimateResult, LoadResult } from './protocol';
import type { Recheck, Route } from './settings';

export const API_VERSION = '0.0.1';

/** A MongoDB database. */
export interface Identity {
  database: string;
  /** Who serves it, by the server's own account. Empty where that cannot be told. */
  servers: string[];
}

/** A MongoDB collection. */
export interface Description extends Identity {
  /** Null if it does not exist. */
  uuid: string | null;
  /** An estimate. */
  count: number;
  /** Each is BSON in base64. */
  collation: string | null;
  indexes: string[];
}

interface OfRange {
  type: string;
  additive: boolean;
}

/** Ours. A MongoDB Source and the replica both answer these. */
export interface RangeMethods {
  /** Up to `most` ranges from the start of `within`, each of about `size` documents. */
  cutRanges(args: OfRange & { within: Range; size: number; most: number }): Array<Range & Digest>;
  /** Counting stops just above `cap`, and the digest is then of no use. */
  digestRanges(args: OfRange & { ranges: Range[]; cap: number }): Digest[];
  listRanges(args: { type: string; ranges: Range[] }): Array<[key: string, hash: string]>;
}

/** The specification's methods, then ours. Those that return nothing go on to send parts. */
export interface SourceMethods extends RangeMethods {
  initLoad(args: { type: string }): string;
  getBatchCount(args: { loadingId: string }): EstimateResult;
  loadBatchAsync(args: { loadingId: string; index: number }): null;
  abort(args: { loadingId: string }): null;
  getQualitySample(args: { type: string; sampleThreshold: number }): null;
  getQualityBatchSize(args: { type: string }): EstimateResult;
  getQualityBatch(args: { keys: string[]; type: string }): null;
  /** V1. */
  loadQualityBatch(args: { keys: string[]; type: string }): LoadResult;
  /** These two give null from a Source that is not MongoDB's. */
  describe(args: { type: string }): (Description & { pin: string }) | null;
  identify(args: object): Identity | null;
}

/** The results that are Java-serialized instead. */
export const JAVA_RESULTS: Partial<Record<string, 'EstimateResult' | 'LoadResult'>> = {
  getBatchCount: 'EstimateResult',
  getQualityBatchSize: 'EstimateResult',
  loadQualityBatch: 'LoadResult',
};

export const EXCEPTIONS: Partial<Record<string, string>> = {
  getBatchCount: 'BatchEstimateException',
  loadBatchAsync: 'BatchLoadException',
  getQualitySample: 'QualityDataSampleException',
  getQualityBatchSize: 'BatchEstimateException',
  getQualityBatch: 'QualityBatchCreationException',
  loadQualityBatch: 'BatchLoadException',
};

export interface Checked {
  checked: number;
  findings: Finding[];
  /** Why the Source's own sample is incomplete. */
  warning?: string;
}

export interface ReplicaMethods extends RangeMethods {
  describe(args: { type: string }): Description;
  /** Creates the collection. With `run`, that Init becomes the only one whose partitions are stored. */
  prepare(args: { type: string; collation: string | null; run?: string }): null;
  /** Its arguments are a header, since the message is the partition's serialized LoadResult. */
  store(args: { type: string; run: string; route: Route }): Tally;
  /** Ends an Init. Returns what went wrong, such as an index that could not be created. */
  finish(args: { type: string; run: string; indexes: string[] }): string[];
  checkSamples(args: { type: string; size: number; route: Route; recheck: Recheck }): Checked;
  checkKeys(args: { type: string; keys: string[]; route: Route; recheck: Recheck }): Finding[];
  /** Keys that need no repair are left out of the result. */
  repair(args: { type: string; keys: string[]; route: Route; online: boolean }): Finding[];
}

export type Args<Method> = Method extends (args: infer A) => unknown ? A : never;
export type Answer<Method> = Method extends (args: never) => infer R ? R : never;

/** A clone keeps a collection's UUID, so on servers that are known to differ the same UUID is no proof. */
export function isSameCollection(a: Description, b: Description): boolean {
  return a.uuid !== null && a.uuid === b.uuid && !areApart(a, b);
}

export function areApart(a: Identity, b: Identity): boolean {
  return a.servers.length > 0 && b.servers.length > 0 && !a.servers.some((one) => b.servers.includes(one));
}
