import { BsonType, entries, equalityKey, isUsableId, type RawValue } from '../bson';

const MAX_DEPTH = 3;
const MAX_FIELDS = 500;
const MAX_ID_BYTES = 200;
const ID_TYPES: number[] = [BsonType.string, BsonType.objectId, BsonType.binary];
const NUMBER_TYPES: number[] = [BsonType.int32, BsonType.int64, BsonType.double];

/** What a sample shows of one field. */
export interface Field {
  path: string;
  /** How many documents have it, and not as null. */
  present: number;
  dates: number;
  /** Its distinct values that could be ids, by their equality keys. */
  ids: Map<string, RawValue>;
}

export interface Sample {
  collection: string;
  size: number;
  fields: Field[];
}

/** Fields in lists are left out, since a model cannot name them. */
export function describeSample(collection: string, documents: Buffer[], canName: (step: string) => boolean): Sample {
  const fields = new Map<string, Field>();
  const visit = (document: Buffer, above: string[]): void => {
    for (const [name, value] of entries(document)) {
      if (value.type === BsonType.null || !canName(name)) continue;
      const path = [...above, name].join('.');
      if (!fields.has(path) && fields.size === MAX_FIELDS) continue;
      const field = fields.get(path) ?? { path, present: 0, dates: 0, ids: new Map<string, RawValue>() };
      fields.set(path, field);
      field.present++;
      if (value.type === BsonType.date) field.dates++;
      else if (couldBeId(value)) field.ids.set(equalityKey(value), { ...value, bytes: Buffer.from(value.bytes) });
      else if (value.type === BsonType.document && above.length + 1 < MAX_DEPTH) visit(value.bytes, [...above, name]);
    }
  };
  for (const document of documents) visit(document, []);
  return { collection, size: documents.length, fields: [...fields.values()] };
}

function couldBeId(value: RawValue): boolean {
  const suits = ID_TYPES.includes(value.type) || NUMBER_TYPES.includes(value.type);
  return suits && value.bytes.length <= MAX_ID_BYTES && isUsableId(value);
}

/** Numbers and short codes are equal by chance. An ObjectId has 12 bytes. */
export function isTelling({ type, bytes }: RawValue): boolean {
  return ID_TYPES.includes(type) && bytes.length >= 12;
}
