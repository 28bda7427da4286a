import { BSON } from 'mongodb';
import { readBundle } from '../../domain/archive/bundle-reader';
import { reshapeCustomObject } from '../../domain/archive/custom-object';
import { buildDocument } from '../../domain/bson';

/** Int32 and Double values are numbers. Long, Decimal128, ObjectId and Binary keep the `mongodb` package's classes. */
export type BundleDocument = Record<string, unknown>;

/** One archived unit of work. */
export interface Bundle {
  /** The schema that it was published in. The fields below look the same for either. */
  schemaVersion: 1 | 2;
  unitOfWorkId: unknown;
  /** With the id, this tells a repeated delivery from a newer version. */
  archivedAt: Date;
  unitOfWork: BundleDocument;
  /** By collection name. Custom objects have the V2 shape, with `key` and `value`. */
  objects: Record<string, BundleDocument[]>;
  /** The message as it was published, in canonical Extended JSON. Store this to keep every type and field order. */
  json: string;
}

export function decodeBundle(json: Buffer): Bundle {
  const { head, stored } = readBundle(json);
  const objects = [...stored.children].map(([collection, documents]): [string, BundleDocument[]] => {
    const shape = (raw: Buffer): Buffer =>
      head.customObjects.includes(collection) ? reshapeCustomObject(raw, 2) : raw;
    return [collection, documents.map((raw) => decode(shape(raw)))];
  });
  return {
    schemaVersion: head.schemaVersion,
    unitOfWorkId: decode(buildDocument([['id', head.id]])).id,
    archivedAt: head.archivedAt,
    unitOfWork: decode(stored.parent),
    objects: Object.fromEntries(objects),
    json: json.toString(),
  };
}

function decode(raw: Buffer): BundleDocument {
  return BSON.deserialize(raw, { promoteLongs: false, bsonRegExp: true, validation: { utf8: false } });
}
