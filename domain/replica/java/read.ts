import type { DataContainer, JavaClasses, PartitionResult } from '../protocol';
import { Arch, Enums, type JavaClass, Jdk, Tag } from './classes';
import { JavaInput, type Shape } from './input';

type Read<T> = (input: JavaInput) => T;

/** The kinds of java.util.CollSer that are lists: that of `List.of` and that of `Stream.toList`. */
const IMMUTABLE_LISTS = [1, 4];
const MAX_NANOS = 999_999_999;

function objectOf<T>(javaClass: JavaClass, read: Read<T>): Shape<T> {
  return { tag: Tag.object, classes: [javaClass], read };
}

function enumOf<const T extends string>(javaClass: JavaClass, constants: readonly T[]): Shape<T> {
  const read: Read<T> = (input) => {
    const name = input.string();
    const constant = constants.find((known) => known === name);
    if (constant === undefined) throw input.damaged(`expected one of ${constants.join(', ')}`);
    return constant;
  };
  return { tag: Tag.enum, classes: [javaClass], read };
}

function listOf<T>(readItem: Read<T>): Shape<T[]> {
  const readItems = (input: JavaInput, count: number): T[] => {
    const items: T[] = [];
    while (items.length < count) items.push(readItem(input));
    return items;
  };
  const array: Shape<T[]> = {
    tag: Tag.array,
    classes: [Jdk.objects],
    read: (input) => readItems(input, input.count()),
  };
  const read = (input: JavaInput, javaClass: JavaClass): T[] => {
    if (javaClass === Jdk.emptyList) return [];
    if (javaClass === Jdk.singletonList) return [readItem(input)];
    if (javaClass === Jdk.asList) return input.object(array);
    const items = readItems(input, javaClass === Jdk.ArrayList ? arrayListSize(input) : immutableListSize(input));
    input.expect(Tag.endOfBlocks);
    return items;
  };
  return { tag: Tag.object, classes: [Jdk.ArrayList, Jdk.emptyList, Jdk.singletonList, Jdk.asList, Jdk.listOf], read };
}

function arrayListSize(input: JavaInput): number {
  const size = input.count();
  input.block(4);
  // The capacity, which Java ignores too.
  input.int();
  return size;
}

function immutableListSize(input: JavaInput): number {
  if (!IMMUTABLE_LISTS.includes(input.int() & 0xff)) throw input.damaged('expected a list, found another collection');
  input.block(4);
  return input.count();
}

const BYTES: Shape<Buffer> = { tag: Tag.array, classes: [Jdk.bytes], read: (input) => input.bytes() };
const INTEGER = objectOf(Jdk.Integer, (input) => input.int());
const LONG = objectOf(Jdk.Long, (input) => input.long());
const STRINGS = listOf((input) => input.string());
const OPERATION = enumOf(Enums.OperationType, ['CREATE', 'UPDATE', 'DELETE']);
const RESULT_CODE = enumOf(Enums.ResultCode, ['OK', 'ERROR', 'DEFERRED']);
const ESTIMATE_CODE = enumOf(Enums.PartitionEstimateCode, ['PS_DEFAULT', 'PS_ADAPTIVE_READY', 'PS_ADAPTIVE_PENDING']);

const TIMESTAMP_MS = objectOf(Jdk.Timestamp, (input) => {
  input.block(8);
  const wholeSecondsMs = Number(input.long());
  input.expect(Tag.endOfBlocks);
  const nanos = input.int();
  const ms = wholeSecondsMs + Math.floor(nanos / 1e6);
  if (nanos < 0 || nanos > MAX_NANOS || !Number.isSafeInteger(ms)) throw input.damaged('a Timestamp is out of range');
  return ms;
});

// The properties below are evaluated, and so must stay, in the order of the stream.

const CONTAINER = objectOf<DataContainer>(Arch.DataContainer, (input) => ({
  data: input.nullable(BYTES),
  entryType: input.string(),
  key: input.string(),
  operType: input.object(OPERATION),
  updAttrs: input.nullable(STRINGS) ?? [],
  version: input.nullable(LONG),
}));
const CONTAINERS = listOf((input) => input.object(CONTAINER));

function partOf<T>(javaClass: JavaClass, data: Shape<T>): Shape<PartitionResult<T>> {
  return objectOf(javaClass, (input) => ({
    partCurrent: input.int(),
    partTotal: input.int(),
    responseId: input.long(),
    data: input.object(data),
    entryType: input.string(),
    hash: input.string(),
    partHash: input.string(),
    requestId: input.string(),
    responseTimestampMs: input.object(TIMESTAMP_MS),
    zoneId: input.string(),
  }));
}

const SHAPES: { [K in keyof JavaClasses]: Shape<JavaClasses[K]> } = {
  EstimateResult: objectOf(Arch.EstimateResult, (input) => ({
    estimateCode: input.object(ESTIMATE_CODE),
    size: input.nullable(INTEGER),
  })),
  LoadResult: objectOf(Arch.LoadResult, (input) => ({
    code: input.object(RESULT_CODE),
    dataContainers: input.object(CONTAINERS),
  })),
  InitBatchResult: partOf(Arch.InitBatchResult, BYTES),
  QualityBatchResult: partOf(Arch.QualityBatchResult, BYTES),
  SampleResult: partOf(Arch.SampleResult, STRINGS),
};

/** Reads one object of that class, or throws DAMAGED_DATA. Its byte arrays are views of `bytes`. */
export function fromJava<K extends keyof JavaClasses>(name: K, bytes: Buffer): JavaClasses[K] {
  return new JavaInput(bytes, name).whole(SHAPES[name]);
}
