import Encoder from 'kafkajs/src/protocol/encoder';

/** For the size, the API, the correlation id and any usual client id. */
export const HEAD_ROOM = 256;

/** How many bytes are free just before an encoder's own. */
const rooms = new WeakMap<object, number>();

/** A request's body as KafkaJS takes it. `HEAD_ROOM` bytes before it in its memory must be free. */
export function withHeadRoom(buffer: Buffer): { buf: Buffer; buffer: Buffer } {
  const body = { buf: buffer, buffer };
  rooms.set(body, HEAD_ROOM);
  return body;
}

/** KafkaJS puts two heads before a request, and copies it into a zero-filled buffer for each. This writes them in place. */
export function installHeadWriter(): void {
  const { writeEncoder } = Encoder.prototype;
  Encoder.prototype.writeEncoder = function (inner) {
    const left = (rooms.get(inner) ?? -1) - this.offset;
    if (left < 0) return writeEncoder.call(this, inner);
    const { buffer, byteOffset, length } = inner.buffer;
    const whole = Buffer.from(buffer, byteOffset - this.offset, this.offset + length);
    this.buf.copy(whole, 0, 0, this.offset);
    rooms.set(this, left);
    return Object.assign(this, { buf: whole, offset: whole.length });
  };
}
