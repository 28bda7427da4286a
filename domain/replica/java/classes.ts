// The grammar is that of https://docs.oracle.com/en/java/javase/17/docs/specs/serialization/protocol.html.

export const STREAM_HEADER = 0xaced0005 | 0;
export const FIRST_HANDLE = 0x7e0000;

export const Tag = {
  null: 0x70,
  reference: 0x71,
  descriptor: 0x72,
  object: 0x73,
  string: 0x74,
  array: 0x75,
  block: 0x77,
  endOfBlocks: 0x78,
  longString: 0x7c,
  enum: 0x7e,
} as const;

const SERIALIZABLE = 0x02;
const WRITES_ITSELF = 0x03;
const ENUM = 0x12;

export interface JavaClass {
  name: string;
  uid: bigint;
  flags: number;
  /** In the order of the stream: primitives first, then by name. A signature of one letter is a primitive's. */
  fields: ReadonlyArray<readonly [name: string, signature: string]>;
  parent: JavaClass | undefined;
}

function define(
  name: string,
  uid: bigint,
  fields: Record<string, string> = {},
  parent?: JavaClass,
  flags = SERIALIZABLE,
): JavaClass {
  return { name, uid, flags, fields: Object.entries(fields), parent };
}

function signatureOf({ name }: JavaClass): string {
  return `L${name.replaceAll('.', '/')};`;
}

/** The specification does not name the package of these classes. */
const PACKAGE = 'com.sbt.pprbod.data.transport';
const STRING = 'Ljava/lang/String;';
const LIST = 'Ljava/util/List;';

const NUMBER = define('java.lang.Number', -8742448824652078965n);
const DATE = define('java.util.Date', 7523967970034938905n, {}, undefined, WRITES_ITSELF);
const ANY_ENUM = define('java.lang.Enum', 0n, {}, undefined, ENUM);

export const Jdk = {
  bytes: define('[B', -5984413125824719648n),
  /** Stands for every array of objects. */
  objects: define('[L', 0n),
  Integer: define('java.lang.Integer', 1360826667806852920n, { value: 'I' }, NUMBER),
  Long: define('java.lang.Long', 4290774380558885855n, { value: 'J' }, NUMBER),
  Timestamp: define('java.sql.Timestamp', 2745179027874758501n, { nanos: 'I' }, DATE),
  ArrayList: define('java.util.ArrayList', 8683452581122892189n, { size: 'I' }, undefined, WRITES_ITSELF),
  emptyList: define('java.util.Collections$EmptyList', 8842843931221139166n),
  singletonList: define('java.util.Collections$SingletonList', 3093736618740652951n, { element: 'Ljava/lang/Object;' }),
  asList: define('java.util.Arrays$ArrayList', -2764017481108945198n, { a: '[Ljava/lang/Object;' }),
  listOf: define('java.util.CollSer', 6309168927139932177n, { tag: 'I' }, undefined, WRITES_ITSELF),
} as const;

export const Enums = {
  OperationType: define(`${PACKAGE}.OperationType`, 0n, {}, ANY_ENUM, ENUM),
  PartitionEstimateCode: define(`${PACKAGE}.PartitionEstimateCode`, 0n, {}, ANY_ENUM, ENUM),
  ResultCode: define(`${PACKAGE}.ResultCode`, 0n, {}, ANY_ENUM, ENUM),
} as const;

const PARTITION_RESULT = define(`${PACKAGE}.PartitionResult`, -5280480427310163519n, {
  partCurrent: 'I',
  partTotal: 'I',
  responseId: 'J',
  data: 'Ljava/io/Serializable;',
  entryType: STRING,
  hash: STRING,
  partHash: STRING,
  requestId: STRING,
  responseTimestamp: signatureOf(Jdk.Timestamp),
  zoneId: STRING,
});

export const Arch = {
  EstimateResult: define(`${PACKAGE}.EstimateResult`, -5906616942515441183n, {
    estimateCode: signatureOf(Enums.PartitionEstimateCode),
    size: signatureOf(Jdk.Integer),
  }),
  LoadResult: define(`${PACKAGE}.LoadResult`, 7608272960976480122n, {
    code: signatureOf(Enums.ResultCode),
    dataContainers: LIST,
  }),
  DataContainer: define(`${PACKAGE}.DataContainer`, 3239401317382698849n, {
    data: '[B',
    entryType: STRING,
    key: STRING,
    operType: signatureOf(Enums.OperationType),
    updAttrs: LIST,
    version: signatureOf(Jdk.Long),
  }),
  InitBatchResult: define(`${PACKAGE}.InitBatchResult`, -1110331909003562897n, {}, PARTITION_RESULT),
  QualityBatchResult: define(`${PACKAGE}.QualityBatchResult`, 6961184569997647971n, {}, PARTITION_RESULT),
  SampleResult: define(`${PACKAGE}.SampleResult`, 370903970994546191n, {}, PARTITION_RESULT),
} as const;

/** Ignores the package. Like Java, it also ignores the serialVersionUID of an array. */
export function isClass(known: JavaClass, name: string, uid: bigint): boolean {
  if (known === Jdk.objects) return name.startsWith(known.name);
  if (known === Jdk.bytes) return name === known.name;
  return uid === known.uid && simpleName(name) === simpleName(known.name);
}

export function simpleName(name: string): string {
  return name.slice(Math.max(name.lastIndexOf('.'), name.lastIndexOf('$')) + 1);
}
