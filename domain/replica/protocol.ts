// The structures of the ARCH protocol, under the specification's names.

export type OperationType = 'CREATE' | 'UPDATE' | 'DELETE';
export type PartitionEstimateCode = 'PS_DEFAULT' | 'PS_ADAPTIVE_READY' | 'PS_ADAPTIVE_PENDING';

/** The specification gives no values, so these are ours. DEFERRED names keys that ARCH should ask for again. */
export type ResultCode = 'OK' | 'ERROR' | 'DEFERRED';

export interface EstimateResult {
  estimateCode: PartitionEstimateCode;
  size: number | null;
}

export interface DataContainer {
  key: string;
  entryType: string;
  /** Of the data model, never of the object. */
  version: bigint | null;
  operType: OperationType;
  updAttrs: readonly string[];
  /** Null for a key that could not be read. */
  data: Buffer | null;
}

export interface LoadResult {
  code: ResultCode;
  dataContainers: DataContainer[];
}

export interface PartitionResult<T> {
  responseId: bigint;
  requestId: string;
  responseTimestampMs: number;
  partTotal: number;
  partCurrent: number;
  partHash: string;
  entryType: string;
  zoneId: string;
  data: T;
  hash: string;
}

/** What is Java-serialized, by the simple name of its class. */
export interface JavaClasses {
  EstimateResult: EstimateResult;
  LoadResult: LoadResult;
  InitBatchResult: PartitionResult<Buffer>;
  QualityBatchResult: PartitionResult<Buffer>;
  SampleResult: PartitionResult<string[]>;
}

export const MAX_PART_BYTES = 946_176;
export const MAX_SAMPLE_PACKET_CHARACTERS = 1000;
