import { createHash } from 'node:crypto';
import { BsonType, field, type RawValue, withoutFields } from './bson';

/** A unit of work as MongoDB stores it, in raw BSON. */
export interface StoredUnit {
  id: RawValue;
  parent: Buffer;
  /** By collection name. */
  children: Map<string, Buffer[]>;
}

/** The value at a dotted path. Unlike MongoDB, this never looks inside arrays. */
export function valueAt(document: Buffer, path: string): RawValue | undefined {
  const dot = path.indexOf('.');
  if (dot < 0) return field(document, path);
  const inner = field(document, path.slice(0, dot));
  return inner?.type === BsonType.document ? valueAt(inner.bytes, path.slice(dot + 1)) : undefined;
}

/**
 * SHA-256 of a unit's content, whatever order its documents were read in. The parent's archive mark is left out,
 * because archiving itself sets it. Bundles store this digest, so the recipe cannot change within a bundle format.
 */
export function digestOf(unit: Omit<StoredUnit, 'id'>, markField: string): string {
  const hash = createHash('sha256').update(withoutFields(unit.parent, [markField]));
  for (const collection of [...unit.children.keys()].sort()) {
    const documents = unit.children.get(collection) ?? [];
    if (documents.length === 0) continue;
    hash.update(`${collection}\0${documents.length}\0`);
    for (const document of documents.toSorted((a, b) => a.length - b.length || a.compare(b))) hash.update(document);
  }
  return hash.digest('hex');
}

/** Whether every document of `part` stands in `whole`, byte for byte. */
export function isContainedIn(part: StoredUnit, whole: StoredUnit, markField: string): boolean {
  if (!withoutFields(part.parent, [markField]).equals(withoutFields(whole.parent, [markField]))) return false;
  return [...part.children].every(([collection, documents]) => {
    const held = new Set(whole.children.get(collection)?.map((document) => document.toString('latin1')));
    return documents.every((document) => held.has(document.toString('latin1')));
  });
}
