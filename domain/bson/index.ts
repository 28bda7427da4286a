export { isUsableId, toDriverValue } from './driver-value';
export { equalityKey } from './equality-key';
export { jsonToBson, valueFromJson } from './json-parser';
export { jsonOf, JsonWriter } from './json-writer';
export { BsonType, type RawValue } from './layout';
export { type Put, serializeAll } from './plain-writer';
export {
  buildDocument,
  dateMsOf,
  entries,
  field,
  idOf,
  items,
  rawValue,
  stringOf,
  withField,
  withoutFields,
} from './raw';
