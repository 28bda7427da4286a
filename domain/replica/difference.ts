import { BsonType, damagedBson, isFramed, MAX_STORED_DEPTH, nextZero, type RawValue, valueEnd } from '../bson/layout';
import { numberKey } from '../bson/number-key';

export interface Difference {
  /** `type`: equal numbers have other types, and at most the order differs besides. `order`: only that of fields. */
  kind: 'value' | 'type' | 'order';
  /** The first difference of that kind. */
  path: string;
  /** Begins with `path`, and goes on to the lesser kinds. */
  paths: string[];
}

const GRAVEST_FIRST = ['value', 'type', 'order'] as const;
const MAX_PATHS = 10;
const MAX_PATH_CHARACTERS = 200;
const MAX_NAME_BYTES = MAX_PATH_CHARACTERS * 4;
/** Up to this many bytes, a loop is quicker than a native comparison. */
const SHORT_RANGE = 48;
const NUMBERS: readonly number[] = [BsonType.int32, BsonType.int64, BsonType.double, BsonType.decimal128];

type Found = Record<Difference['kind'], string[]>;

/** Where two raw documents differ, unless their bytes are equal. It names fields and never their values. */
export function differenceOf(source: Buffer, replica: Buffer): Difference | undefined {
  if (source.equals(replica)) return undefined;
  const found: Found = { value: [], type: [], order: [] };
  compare(new Elements(source), new Elements(replica), { found, prefix: '', depth: 0, isArray: false });
  const kind = GRAVEST_FIRST.find((candidate) => found[candidate].length > 0)!;
  const paths = [...new Set(GRAVEST_FIRST.flatMap((each) => found[each]))].slice(0, MAX_PATHS);
  return { kind, path: paths[0]!, paths };
}

/** The elements of a document by position, held as offsets so that a million of them stay small. */
class Elements {
  readonly count: number;
  private readonly starts = [4];

  constructor(readonly bytes: Buffer) {
    if (!isFramed(BsonType.document, bytes)) throw damagedBson(0);
    const last = bytes.length - 1;
    for (let at = 4; at < last;) {
      const end = valueEnd(bytes, bytes[at]!, nextZero(bytes, at + 1, last) + 1, last);
      if (end < 0) throw damagedBson(at);
      this.starts.push((at = end));
    }
    this.count = this.starts.length - 1;
  }

  start(index: number): number {
    return this.starts[index]!;
  }

  nameEnd(index: number): number {
    return nextZero(this.bytes, this.start(index) + 1, this.bytes.length);
  }

  /** One character per byte, so that names which are not UTF-8 stay distinct. */
  exactName(index: number): string {
    return this.bytes.toString('latin1', this.start(index) + 1, this.nameEnd(index));
  }

  value(index: number): RawValue {
    const bytes = this.bytes.subarray(this.nameEnd(index) + 1, this.start(index + 1));
    return { type: this.bytes[this.start(index)]!, bytes };
  }
}

interface Place {
  found: Found;
  prefix: string;
  depth: number;
  isArray: boolean;
}

function compare(source: Elements, replica: Elements, place: Place): void {
  const partners = pair(source, replica, place.isArray);
  const isPaired = new Uint8Array(replica.count);
  for (const partner of partners) if (partner >= 0) isPaired[partner] = 1;

  let nextPaired = 0;
  for (let index = 0; index < source.count && place.found.value.length < MAX_PATHS; index++) {
    const partner = partners[index]!;
    if (partner < 0) {
      note('value', source, index, place);
      continue;
    }
    while (isPaired[nextPaired] === 0) nextPaired++;
    if (partner !== nextPaired++) note('order', source, index, place);
    compareElement(source, index, replica, partner, place);
  }
  for (let index = 0; index < replica.count; index++) if (isPaired[index] === 0) note('value', replica, index, place);
}

/** For each element of the source, its position in the replica or -1. Duplicate names pair off in order. */
function pair(source: Elements, replica: Elements, isArray: boolean): Int32Array {
  const partners = new Int32Array(source.count).fill(-1);
  const shorter = Math.min(source.count, replica.count);
  let inStep = 0;
  for (; inStep < shorter && (isArray || sameName(source, inStep, replica, inStep)); inStep++)
    partners[inStep] = inStep;
  if (inStep === shorter) return partners;

  const firstNamed = new Map<string, number>();
  const nextNamesake = new Int32Array(replica.count);
  for (let index = replica.count - 1; index >= inStep; index--) {
    const name = replica.exactName(index);
    nextNamesake[index] = firstNamed.get(name) ?? -1;
    firstNamed.set(name, index);
  }
  for (let index = inStep; index < source.count; index++) {
    const name = source.exactName(index);
    const partner = (partners[index] = firstNamed.get(name) ?? -1);
    if (partner >= 0) firstNamed.set(name, nextNamesake[partner]!);
  }
  return partners;
}

function compareElement(source: Elements, index: number, replica: Elements, partner: number, place: Place): void {
  const from = source.start(index);
  const length = source.start(index + 1) - from;
  const partnerFrom = replica.start(partner);
  const isSameLength = length === replica.start(partner + 1) - partnerFrom;
  if (isSameLength && sameBytes(source.bytes, from, replica.bytes, partnerFrom, length)) return;
  // Items pair off by position, and a faulty writer can misname them.
  if (!sameName(source, index, replica, partner)) return note('value', source, index, place);

  const ours = source.value(index);
  const theirs = replica.value(partner);
  if (ours.type !== theirs.type) return note(areEqualNumbers(ours, theirs) ? 'type' : 'value', source, index, place);
  const isArray = ours.type === BsonType.array;
  const canDescend = (isArray || ours.type === BsonType.document) && place.depth < MAX_STORED_DEPTH;
  if (!canDescend) return note('value', source, index, place);
  const inner = { found: place.found, prefix: `${pathOf(source, index, place)}.`, depth: place.depth + 1, isArray };
  compare(new Elements(ours.bytes), new Elements(theirs.bytes), inner);
}

function sameName(source: Elements, index: number, replica: Elements, partner: number): boolean {
  let at = source.start(index) + 1;
  let partnerAt = replica.start(partner) + 1;
  for (; source.bytes[at] === replica.bytes[partnerAt]; at++, partnerAt++) if (source.bytes[at] === 0) return true;
  return false;
}

function sameBytes(one: Buffer, from: number, other: Buffer, otherFrom: number, length: number): boolean {
  if (length > SHORT_RANGE) return one.compare(other, otherFrom, otherFrom + length, from, from + length) === 0;
  for (let i = 0; i < length; i++) if (one[from + i] !== other[otherFrom + i]) return false;
  return true;
}

function areEqualNumbers(one: RawValue, other: RawValue): boolean {
  if (!NUMBERS.includes(one.type) || !NUMBERS.includes(other.type)) return false;
  const key = numberKey(one);
  return key === numberKey(other) && (key !== '0' || hasSign(one) === hasSign(other));
}

/** All four number types keep the sign in the top bit of the last byte. */
function hasSign({ bytes }: RawValue): boolean {
  return bytes[bytes.length - 1]! >= 0x80;
}

function note(kind: Difference['kind'], elements: Elements, index: number, place: Place): void {
  const paths = place.found[kind];
  if (paths.length < MAX_PATHS) paths.push(pathOf(elements, index, place));
}

function pathOf(elements: Elements, index: number, { prefix }: Place): string {
  const from = elements.start(index) + 1;
  const name = elements.bytes.toString('utf8', from, Math.min(elements.nameEnd(index), from + MAX_NAME_BYTES));
  const path = prefix + name;
  if (path.length <= MAX_PATH_CHARACTERS) return path;
  const isHalfPair = path.codePointAt(MAX_PATH_CHARACTERS - 1)! > 0xffff;
  return isHalfPair ? `${path.slice(0, MAX_PATH_CHARACTERS - 1)}\ufffd` : path.slice(0, MAX_PATH_CHARACTERS);
}
