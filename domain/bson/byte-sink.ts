export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A growing buffer. Hot loops `reserve` and then write to `bytes` or `view`, both of which growth replaces. */
export class ByteSink {
  bytes: Buffer;
  view: DataView;
  length = 0;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
    this.view = viewOf(this.bytes);
  }

  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(count);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  int32(value: number): void {
    this.reserve(4);
    this.view.setInt32(this.length, value, true);
    this.length += 4;
  }

  double(value: number): void {
    this.reserve(8);
    this.view.setFloat64(this.length, value, true);
    this.length += 8;
  }

  append(source: Uint8Array): void {
    this.reserve(source.length);
    this.bytes.set(source, this.length);
    this.length += source.length;
  }

  text(text: string): void {
    // Calling the native encoder costs more than copying a few dozen characters.
    const count = text.length;
    if (count <= 40 && this.copyAscii(text, count)) return;
    if (this.length + 3 * count > this.bytes.length) this.reserve(Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  /** A view of what was written from `start` on, which later writes may overwrite. */
  since(start: number): Buffer {
    return this.bytes.subarray(start, this.length);
  }

  private copyAscii(text: string, count: number): boolean {
    this.reserve(count);
    const { bytes, length } = this;
    for (let i = 0; i < count; i++) {
      // V8 has many kinds of string, and `text.charCodeAt` would look the method up anew for each character.
      const code = String.prototype.charCodeAt.call(text, i);
      if (code > 0x7f) return false;
      bytes[length + i] = code;
    }
    this.length += count;
    return true;
  }

  private grow(count: number): void {
    const larger = Buffer.allocUnsafe(Math.max(this.length + count, this.bytes.length * 2));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = viewOf(larger);
  }
}
