import type { DataContainer, EstimateResult, JavaClasses, LoadResult, PartitionResult } from '../protocol';
import { Arch, Enums, type JavaClass, Jdk } from './classes';
import { JavaOutput } from './output';

/** For the class descriptors and the small fields. Too little room costs only a copy. */
const FIXED_ROOM = 2048;
/** A container takes 56 bytes besides its key and data. */
const CONTAINER_ROOM = 64;
const MAX_BYTES_PER_CHARACTER = 3;

const WRITERS: { [K in keyof JavaClasses]: (value: JavaClasses[K]) => JavaOutput } = {
  EstimateResult: writeEstimate,
  LoadResult: writeLoadResult,
  InitBatchResult: (part) => writePart(Arch.InitBatchResult, part),
  QualityBatchResult: (part) => writePart(Arch.QualityBatchResult, part),
  SampleResult: (part) => writePart(Arch.SampleResult, part),
};

/** The bytes that Java's ObjectOutputStream gives for one object of that class. */
export function toJava<K extends keyof JavaClasses>(name: K, value: JavaClasses[K]): Buffer {
  return WRITERS[name](value).written();
}

function writeEstimate({ estimateCode, size }: EstimateResult): JavaOutput {
  const output = new JavaOutput(FIXED_ROOM);
  output.begin(Arch.EstimateResult);
  output.constant(Enums.PartitionEstimateCode, estimateCode);
  if (size === null) {
    output.null();
  } else {
    output.begin(Jdk.Integer);
    output.int(size);
  }
  return output;
}

function writeLoadResult({ code, dataContainers }: LoadResult): JavaOutput {
  let room = FIXED_ROOM;
  for (const { key, data } of dataContainers) {
    room += CONTAINER_ROOM + key.length * MAX_BYTES_PER_CHARACTER + (data?.length ?? 0);
  }
  const output = new JavaOutput(room);
  output.begin(Arch.LoadResult);
  output.constant(Enums.ResultCode, code);
  output.list(dataContainers, writeContainer);
  return output;
}

function writeContainer(output: JavaOutput, container: DataContainer): void {
  output.begin(Arch.DataContainer);
  if (container.data === null) output.null();
  else output.bytes(container.data);
  output.sharedString(container.entryType);
  output.string(container.key);
  output.constant(Enums.OperationType, container.operType);
  output.list(container.updAttrs, writeString);
  if (container.version === null) output.null();
  else output.boxedLong(container.version);
}

function writePart(javaClass: JavaClass, part: PartitionResult<Buffer | string[]>): JavaOutput {
  const output = new JavaOutput(FIXED_ROOM + part.data.length);
  output.begin(javaClass);
  output.int(part.partCurrent);
  output.int(part.partTotal);
  output.long(part.responseId);
  if (Array.isArray(part.data)) output.list(part.data, writeString);
  else output.bytes(part.data);
  output.string(part.entryType);
  output.string(part.hash);
  output.string(part.partHash);
  output.string(part.requestId);
  output.timestamp(part.responseTimestampMs);
  output.string(part.zoneId);
  return output;
}

function writeString(output: JavaOutput, text: string): void {
  output.string(text);
}
