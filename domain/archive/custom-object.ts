import { BsonType, buildDocument, entries, field, type RawValue, rawValue, stringOf, withoutFields } from '../bson';
import type { SchemaVersion } from './settings';

const KEY_VALUE = 'KEY_VALUE';

/** Gives a custom object the shape of a schema version. One that is not in the other shape is returned as it is. */
export function reshapeCustomObject(document: Buffer, version: SchemaVersion): Buffer {
  return (version === 1 ? toV1(document) : toV2(document)) ?? document;
}

function toV1(document: Buffer): Buffer | undefined {
  const [name, content] = [field(document, 'key'), field(document, 'value')];
  if (!name || !content || field(document, 'object')) return undefined;
  const object = { type: BsonType.document, bytes: buildDocument(Object.entries({ name, content })) };
  return replaceFields(document, ['key', 'value', 'objectType'], { objectType: rawValue(KEY_VALUE), object });
}

function toV2(document: Buffer): Buffer | undefined {
  const object = field(document, 'object');
  if (object?.type !== BsonType.document || stringOf(field(document, 'objectType')) !== KEY_VALUE) return undefined;
  const [key, value] = [field(object.bytes, 'name'), field(object.bytes, 'content')];
  if (!key || !value || field(document, 'key') || field(document, 'value')) return undefined;
  return replaceFields(document, ['object', 'objectType'], { key, value });
}

function replaceFields(document: Buffer, old: string[], added: Record<string, RawValue>): Buffer {
  return buildDocument([...entries(withoutFields(document, old)), ...Object.entries(added)]);
}
