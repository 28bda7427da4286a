import { dateMsOf, jsonOf, JsonWriter } from '../bson';
import type { DataModel } from '../model';
import { isoInstant } from '../time';
import { digestOf, type StoredUnit, valueAt } from '../unit';
import { reshapeCustomObject } from './custom-object';
import type { SchemaVersion } from './settings';

/** The version of the envelope, which is Tidemark's own. `schemaVersion` only says how custom objects look. */
export const BUNDLE_FORMAT = 1;
export const SCHEMA_VERSION_HEADER = 'schema-version';

/** Everything before this is the head, which can be read without the documents. */
export const END_OF_HEAD = ',"unitOfWork":';

export interface BundleOptions {
  database: string;
  model: DataModel;
  schemaVersion: SchemaVersion;
  archivedAtMs: number;
}

/** Returns a function that writes one unit as one line of JSON. docs/formats.md describes it. */
export function bundleWriter({
  database,
  model,
  schemaVersion,
  archivedAtMs,
}: BundleOptions): (unit: StoredUnit) => Buffer {
  const { parent } = model;
  const json = new JsonWriter();
  const archivedAt = isoInstant(archivedAtMs);
  const customObjects = model.children.filter(({ role }) => role === 'custom-object').map((child) => child.collection);

  const writeHead = (unit: StoredUnit): void => {
    const archive = JSON.stringify({
      format: BUNDLE_FORMAT,
      database,
      collection: parent.collection,
      markField: parent.archivedAt,
      customObjects,
      archivedAt,
      finishedAt: new Date(dateMsOf(valueAt(unit.parent, parent.finishedAt)) ?? NaN),
      digest: digestOf(unit, parent.archivedAt),
    });
    const context = `{"unitOfWorkId":${jsonOf(unit.id)}}`;
    json.text(`{"schemaVersion":${schemaVersion},"processingContext":${context},"archive":${archive}${END_OF_HEAD}`);
  };

  const writeLists = (lists: Array<[string, Buffer[]]>): void => {
    lists.forEach(([collection, documents], n) => {
      json.text(`${n > 0 ? ',' : ''}${JSON.stringify(collection)}:[`);
      documents.forEach((document, i) => {
        if (i > 0) json.text(',');
        json.document(document);
      });
      json.text(']');
    });
  };

  return (unit) => {
    const reshapedFrom: Array<[string, Buffer[]]> = [];
    const objects = model.children.map(({ collection, role }): [string, Buffer[]] => {
      const stored = unit.children.get(collection) ?? [];
      if (role !== 'custom-object') return [collection, stored];
      const shaped = stored.map((document) => reshapeCustomObject(document, schemaVersion));
      if (shaped.some((document, i) => document !== stored[i])) reshapedFrom.push([collection, stored]);
      return [collection, shaped];
    });
    writeHead(unit);
    json.document(unit.parent);
    json.text(',"objects":{');
    writeLists(objects);
    if (reshapedFrom.length > 0) {
      json.text('},"asStored":{');
      writeLists(reshapedFrom);
    }
    json.text('}}');
    return json.take();
  };
}
