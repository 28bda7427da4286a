import { ByteSink } from './byte-sink';
import { writeCanonical } from './canonical-json';
import { BsonType, damagedBson, isFramed, type RawValue } from './layout';

const INITIAL_BYTES = 1024;
/** One huge bundle should not pin its memory for the life of the writer. */
const RETAINED_BYTES = 32 * 1024 * 1024;

/**
 * Writes raw BSON as one-line canonical Extended JSON v2, which `jsonToBson` turns back into the same bytes.
 *
 * Where that format would lose something, a whole document becomes `{"$bson":"<base64>"}`, and any other value
 * `{"$bsonValue":"<base64 of its type byte and its bytes>"}`. Duplicate keys are written as they stand.
 */
export class JsonWriter {
  private sink = new ByteSink(INITIAL_BYTES);

  /** Bytes written since the last `take`. */
  get length(): number {
    return this.sink.length;
  }

  /** Appends the text as it is, without quoting. */
  text(text: string): void {
    this.sink.text(text);
  }

  document(raw: Buffer): void {
    this.value({ type: BsonType.document, bytes: raw });
  }

  /** Throws DAMAGED_DATA, having written nothing, if the bytes are not of the size they declare. */
  value(value: RawValue): void {
    if (!isFramed(value.type, value.bytes)) throw damagedBson(0);
    const start = this.sink.length;
    if (writeCanonical(this.sink, value)) return;
    this.sink.length = start;
    this.sink.text(opaqueJson(value));
  }

  /** Returns a copy of what was written, and starts afresh. */
  take(): Buffer {
    const written = Buffer.from(this.sink.since(0));
    this.sink.length = 0;
    if (this.sink.bytes.length > RETAINED_BYTES) this.sink = new ByteSink(INITIAL_BYTES);
    return written;
  }
}

export function jsonOf(value: RawValue): string {
  const writer = new JsonWriter();
  writer.value(value);
  return writer.take().toString();
}

function opaqueJson({ type, bytes }: RawValue): string {
  if (type === BsonType.document) return `{"$bson":"${bytes.toString('base64')}"}`;
  return `{"$bsonValue":"${Buffer.concat([Buffer.of(type), bytes]).toString('base64')}"}`;
}
