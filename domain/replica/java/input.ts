import { viewOf } from '../../bson/byte-sink';
import { TidemarkError } from '../../errors';
import { FIRST_HANDLE, isClass, type JavaClass, simpleName, STREAM_HEADER, Tag } from './classes';
import { modifiedUtf8Text } from './modified-utf8';

const MAX_STRING_BYTES = 64 * 1024 * 1024;
const MAX_QUOTED_NAME = 100;

/** What may stand at one place of a stream. No shape contains itself, which bounds the depth of nesting. */
export interface Shape<T> {
  tag: number;
  classes: readonly JavaClass[];
  read(input: JavaInput, javaClass: JavaClass): T;
}

type HandleKind = Shape<unknown> | 'string' | 'descriptor' | 'unfinished';

/** Reads a stream of Java's ObjectOutputStream, accepting at each place only the classes that belong there. */
export class JavaInput {
  private readonly view: DataView;
  private readonly kinds: HandleKind[] = [];
  private readonly values: unknown[] = [];
  private at = 0;

  constructor(
    private readonly source: Buffer,
    private readonly what: string,
  ) {
    this.view = viewOf(source);
  }

  whole<T>(shape: Shape<T>): T {
    if (this.int() !== STREAM_HEADER) throw this.damaged('it does not begin as a Java stream');
    const value = this.object(shape);
    if (this.at < this.source.length) throw this.damaged('more bytes follow its end');
    return value;
  }

  object<T>(shape: Shape<T>): T {
    const tag = this.byte();
    if (tag === Tag.reference) return this.referenced(shape) as T;
    if (tag !== shape.tag) throw this.unexpected(tag, namesOf(shape.classes));
    const javaClass = this.descriptor(shape.classes);
    const handle = this.remember('unfinished', undefined);
    const value = shape.read(this, javaClass);
    this.kinds[handle] = shape;
    this.values[handle] = value;
    return value;
  }

  nullable<T>(shape: Shape<T>): T | null {
    if (this.source[this.at] !== Tag.null) return this.object(shape);
    this.at++;
    return null;
  }

  string(): string {
    const tag = this.byte();
    if (tag === Tag.reference) return this.referenced('string') as string;
    if (tag !== Tag.string && tag !== Tag.longString) throw this.unexpected(tag, 'String');
    const text = this.characters(tag === Tag.string ? this.short() : Number(this.long()));
    this.remember('string', text);
    return text;
  }

  int(): number {
    return this.view.getInt32(this.pass(4));
  }

  long(): bigint {
    return this.view.getBigInt64(this.pass(8));
  }

  /** A number of items, each of which takes at least a byte. */
  count(): number {
    const count = this.int();
    if (count < 0 || count > this.source.length - this.at) throw this.damaged(`a length of ${count} is impossible`);
    return count;
  }

  bytes(): Buffer {
    return this.source.subarray(this.pass(this.count()), this.at);
  }

  /** Passes the head of the primitives that a class writes by itself. */
  block(length: number): void {
    this.expect(Tag.block);
    this.expect(length);
  }

  expect(byte: number): void {
    if (this.byte() !== byte) throw this.damaged(`expected the byte 0x${byte.toString(16)}`);
  }

  damaged(cause: string): TidemarkError {
    const message = `The Java-serialized ${this.what} is damaged near byte ${this.at}: ${cause}. Check its sender.`;
    return new TidemarkError('DAMAGED_DATA', message);
  }

  private descriptor(allowed: readonly JavaClass[]): JavaClass {
    const tag = this.byte();
    if (tag === Tag.descriptor) return this.newDescriptor(allowed);
    if (tag !== Tag.reference) throw this.unexpected(tag, `the class ${namesOf(allowed)}`);
    const javaClass = this.referenced('descriptor') as JavaClass;
    if (!allowed.includes(javaClass)) throw this.damaged(`expected ${namesOf(allowed)}, found ${javaClass.name}`);
    return javaClass;
  }

  private newDescriptor(allowed: readonly JavaClass[]): JavaClass {
    const name = this.characters(this.short());
    const uid = this.long();
    const javaClass = allowed.find((known) => isClass(known, name, uid));
    if (!javaClass) {
      const found = `${JSON.stringify(name.slice(0, MAX_QUOTED_NAME))} with serialVersionUID ${uid}`;
      throw this.damaged(`expected ${namesOf(allowed)}, found ${found}`);
    }
    this.remember('descriptor', javaClass);
    if (!this.declares(javaClass)) throw this.damaged(`${namesOf([javaClass])} is not declared as specified`);
    this.expect(Tag.endOfBlocks);
    if (javaClass.parent) this.descriptor([javaClass.parent]);
    else this.expect(Tag.null);
    return javaClass;
  }

  private declares({ flags, fields }: JavaClass): boolean {
    if (this.byte() !== flags || this.short() !== fields.length) return false;
    for (const [name, signature] of fields) {
      if (this.byte() !== signature.charCodeAt(0) || this.characters(this.short()) !== name) return false;
      // The declared type names a package, which may differ. The class of each value is checked instead.
      if (signature.length > 1) this.string();
    }
    return true;
  }

  private remember(kind: HandleKind, value: unknown): number {
    this.kinds.push(kind);
    return this.values.push(value) - 1;
  }

  private referenced(kind: HandleKind): unknown {
    const handle = this.int() - FIRST_HANDLE;
    if (this.kinds[handle] !== kind) throw this.damaged('a back-reference leads to nothing of the right class');
    return this.values[handle];
  }

  private characters(length: number): string {
    if (length < 0 || length > MAX_STRING_BYTES) throw this.damaged(`a string of ${length} bytes is impossible`);
    const text = modifiedUtf8Text(this.source, this.pass(length), this.at);
    if (text === undefined) throw this.damaged('a string is not in modified UTF-8');
    return text;
  }

  private byte(): number {
    return this.source[this.pass(1)]!;
  }

  private short(): number {
    return this.view.getUint16(this.pass(2));
  }

  /** Moves past that many bytes, and returns where they begin. */
  private pass(length: number): number {
    const { at } = this;
    if (length > this.source.length - at) throw this.damaged('it ends too soon');
    this.at = at + length;
    return at;
  }

  private unexpected(tag: number, wanted: string): TidemarkError {
    return this.damaged(`expected ${wanted}, found ${tag === Tag.null ? 'null' : `the tag 0x${tag.toString(16)}`}`);
  }
}

function namesOf(classes: readonly JavaClass[]): string {
  return [...new Set(classes.map(({ name }) => simpleName(name)))].join(' or ');
}
