import { z } from 'zod';
import { BsonType, entries, field, jsonToBson, type RawValue, valueFromJson } from '../bson';
import { requireFormat, TidemarkError } from '../errors';
import { digestOf, type StoredUnit } from '../unit';
import { BUNDLE_FORMAT, END_OF_HEAD } from './bundle-writer';
import type { SchemaVersion } from './settings';

export interface BundleHead {
  schemaVersion: SchemaVersion;
  id: RawValue;
  database: string;
  collection: string;
  markField: string;
  /** The collections whose documents are custom objects. */
  customObjects: string[];
  archivedAt: Date;
  finishedAt: Date | null;
  digest: string;
}

export interface ReadBundle {
  head: BundleHead;
  /** The unit as MongoDB held it. */
  stored: StoredUnit;
}

const instant = z
  .string()
  .transform((text) => new Date(text))
  .pipe(z.date());
const FORMAT = z.object({ archive: z.object({ format: z.number() }) });
const HEAD = z.object({
  schemaVersion: z.union([z.literal(1), z.literal(2)]),
  archive: z.object({
    database: z.string(),
    collection: z.string(),
    markField: z.string(),
    customObjects: z.array(z.string()),
    archivedAt: instant,
    finishedAt: instant.nullable(),
    digest: z.string(),
  }),
});

const ID = /^\{"schemaVersion":\d+,"processingContext":\{"unitOfWorkId":(.*)\},"archive":\{"format":/s;
const MAX_HEAD_BYTES = 1024 * 1024;

const malformed = (why: string): TidemarkError => new TidemarkError('DAMAGED_DATA', `Not a valid bundle: ${why}.`);

/** Reads what identifies a bundle, at a small fraction of the cost of reading all of it. */
export function readBundleHead(bundle: Buffer): BundleHead {
  const { text, json } = findHead(bundle);
  requireFormat('A bundle', FORMAT.safeParse(json).data?.archive.format ?? 0, BUNDLE_FORMAT);
  const head = HEAD.safeParse(json).data;
  const id = ID.exec(text)?.[1];
  if (!head || id === undefined) throw malformed('its head is incomplete');
  return { schemaVersion: head.schemaVersion, id: valueFromJson(id), ...head.archive };
}

/** An id that is a document may hold the end mark too, so the head is the first stretch that parses. */
function findHead(bundle: Buffer): { text: string; json: unknown } {
  let end = bundle.indexOf(END_OF_HEAD);
  for (let tries = 0; end >= 0 && end < MAX_HEAD_BYTES && tries < 100; tries++) {
    const text = bundle.toString('utf8', 0, end);
    try {
      return { text, json: JSON.parse(`${text}}`) };
    } catch {
      end = bundle.indexOf(END_OF_HEAD, end + 1);
    }
  }
  throw malformed('it has no head');
}

/** Reads a whole bundle, and checks that its documents give the digest that was taken from MongoDB's bytes. */
export function readBundle(bundle: Buffer): ReadBundle {
  const head = readBundleHead(bundle);
  const whole = jsonToBson(bundle);
  const objects = listsOf(field(whole, 'objects'));
  const asStored = field(whole, 'asStored');
  const children = new Map([...objects, ...(asStored ? listsOf(asStored) : [])]);
  const stored = { id: head.id, parent: bytesOf(field(whole, 'unitOfWork'), BsonType.document), children };
  if (digestOf(stored, head.markField) !== head.digest) throw malformed('its documents do not match its digest');
  return { head, stored };
}

function listsOf(value: RawValue | undefined): Map<string, Buffer[]> {
  const documentsOf = (list: RawValue): Buffer[] =>
    entries(bytesOf(list, BsonType.array)).map(([, item]) => bytesOf(item, BsonType.document));
  return new Map(entries(bytesOf(value, BsonType.document)).map(([name, list]) => [name, documentsOf(list)]));
}

function bytesOf(value: RawValue | undefined, type: number): Buffer {
  if (value?.type !== type) throw malformed('a document or list is missing');
  return value.bytes;
}
