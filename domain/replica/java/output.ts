import { ByteSink } from '../../bson/byte-sink';
import { FIRST_HANDLE, type JavaClass, Jdk, STREAM_HEADER, Tag } from './classes';
import { modifiedUtf8Length, putModifiedUtf8 } from './modified-utf8';

const MAX_SHORT_STRING_BYTES = 0xffff;

/** Writes what ObjectOutputStream would, were equal Longs and equal `sharedString`s the same objects. */
export class JavaOutput {
  private readonly sink: ByteSink;
  private readonly handles = new Map<JavaClass | string | bigint, number>();
  private readonly constants = new Map<string, number>();
  private nextHandle = FIRST_HANDLE;

  constructor(capacity: number) {
    this.sink = new ByteSink(capacity);
    this.int(STREAM_HEADER);
  }

  written(): Buffer {
    return this.sink.since(0);
  }

  null(): void {
    this.sink.byte(Tag.null);
  }

  int(value: number): void {
    const { sink } = this;
    sink.reserve(4);
    sink.length = sink.bytes.writeInt32BE(value, sink.length);
  }

  long(value: bigint): void {
    const { sink } = this;
    sink.reserve(8);
    sink.length = sink.bytes.writeBigInt64BE(value, sink.length);
  }

  /** Begins an object, whose fields follow with those of its superclass first. Returns its handle. */
  begin(javaClass: JavaClass, tag: number = Tag.object): number {
    this.sink.byte(tag);
    this.descriptor(javaClass);
    return this.nextHandle++;
  }

  string(text: string): void {
    const length = modifiedUtf8Length(text);
    if (length > MAX_SHORT_STRING_BYTES) {
      this.sink.byte(Tag.longString);
      this.long(BigInt(length));
    } else {
      this.sink.byte(Tag.string);
      this.short(length);
    }
    this.characters(text, length);
    this.nextHandle++;
  }

  sharedString(text: string): void {
    if (this.refer(this.handles.get(text))) return;
    this.handles.set(text, this.nextHandle);
    this.string(text);
  }

  boxedLong(value: bigint): void {
    if (this.refer(this.handles.get(value))) return;
    this.handles.set(value, this.begin(Jdk.Long));
    this.long(value);
  }

  /** No two enums of the protocol have a constant of the same name. */
  constant(javaClass: JavaClass, name: string): void {
    if (this.refer(this.constants.get(name))) return;
    this.constants.set(name, this.begin(javaClass, Tag.enum));
    this.string(name);
  }

  bytes(data: Buffer): void {
    this.begin(Jdk.bytes, Tag.array);
    this.int(data.length);
    this.sink.append(data);
  }

  list<T>(items: readonly T[], writeItem: (output: JavaOutput, item: T) => void): void {
    this.begin(Jdk.ArrayList);
    this.int(items.length);
    this.block(4);
    this.int(items.length);
    for (const item of items) writeItem(this, item);
    this.sink.byte(Tag.endOfBlocks);
  }

  timestamp(ms: number): void {
    const wholeSecondsMs = Math.floor(ms / 1000) * 1000;
    this.begin(Jdk.Timestamp);
    this.block(8);
    this.long(BigInt(wholeSecondsMs));
    this.sink.byte(Tag.endOfBlocks);
    this.int((ms - wholeSecondsMs) * 1e6);
  }

  private descriptor(javaClass: JavaClass): void {
    if (this.refer(this.handles.get(javaClass))) return;
    const { sink } = this;
    this.handles.set(javaClass, this.nextHandle++);
    sink.byte(Tag.descriptor);
    this.name(javaClass.name);
    this.long(javaClass.uid);
    sink.byte(javaClass.flags);
    this.short(javaClass.fields.length);
    for (const [name, signature] of javaClass.fields) {
      sink.byte(signature.charCodeAt(0));
      this.name(name);
      if (signature.length > 1) this.sharedString(signature);
    }
    sink.byte(Tag.endOfBlocks);
    if (javaClass.parent) this.descriptor(javaClass.parent);
    else this.null();
  }

  private refer(handle: number | undefined): boolean {
    if (handle === undefined) return false;
    this.sink.byte(Tag.reference);
    this.int(handle);
    return true;
  }

  private block(length: number): void {
    this.sink.byte(Tag.block);
    this.sink.byte(length);
  }

  private short(value: number): void {
    this.sink.byte(value >> 8);
    this.sink.byte(value);
  }

  private name(ascii: string): void {
    this.short(ascii.length);
    this.characters(ascii, ascii.length);
  }

  private characters(text: string, length: number): void {
    const { sink } = this;
    sink.reserve(length);
    sink.length = putModifiedUtf8(sink.bytes, sink.length, text);
  }
}
