import { ChangeStream, type ChangeStreamOptions, type Collection, type Document } from 'mongodb';
import { readPlain } from '../../../domain/settings/plain-reader';

/** The driver's stream has no public way to take a decoder. Its version is pinned. */
const Internal = ChangeStream as unknown as new (...args: [Collection, Document[], ChangeStreamOptions]) => {
  _processChange(event: Document | null): Document;
};

class PlainStream extends Internal {
  override _processChange(raw: Buffer | null): Document {
    return super._processChange(raw && readPlain(raw));
  }
}

/** `watch` for a collection of Tidemark's own, without the driver's decoding, which is most of an event's cost. */
export function watchPlain<Event extends Document>(
  collection: Collection,
  pipeline: Document[],
  options: ChangeStreamOptions,
): ChangeStream<Document, Event> {
  return new PlainStream(collection, pipeline, { ...options, raw: true }) as unknown as ChangeStream<Document, Event>;
}
