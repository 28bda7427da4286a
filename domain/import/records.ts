export interface Subfield {
  code: string;
  value: string;
}

export interface ControlField {
  tag: string;
  value: string;
}

/** A blank indicator is a space. */
export interface DataField {
  tag: string;
  ind1: string;
  ind2: string;
  subfields: Subfield[];
}

export type MarcField = ControlField | DataField;

/** Records are never changed in place: an edit makes a new one. */
export interface MarcRecord {
  leader: string;
  fields: MarcField[];
}

export interface Segment {
  tag: string;
  /** Each element is a list of components, with release characters resolved. */
  elements: string[][];
}

/** One message, UNH to UNT, led by the UNB of its interchange if there is one. */
export interface EdifactRecord {
  segments: Segment[];
}

export type MarcType = 'MARC_BIBLIOGRAPHIC' | 'MARC_HOLDINGS' | 'MARC_AUTHORITY';

export type IncomingRecord =
  { recordType: MarcType; marc: MarcRecord } | { recordType: 'EDIFACT_INVOICE'; edifact: EdifactRecord };

export function isDataField(field: MarcField): field is DataField {
  return 'subfields' in field;
}

const isText = (text: unknown): boolean => typeof text === 'string';
const isSubfield = ({ code, value }: Subfield): boolean => isText(code) && isText(value);
const isField = (field: MarcField): boolean =>
  isText(field.tag) && (isDataField(field) ? all(field.subfields, isSubfield) : isText(field.value));

function all<T>(list: T[] | undefined, fits: (item: T) => boolean): boolean {
  if (!Array.isArray(list)) return false;
  for (const item of list) if (typeof item !== 'object' || item === null || !fits(item)) return false;
  return true;
}

/** Checks the shape of a record that came over Kafka. */
export function isIncomingRecord(value: unknown): value is IncomingRecord {
  const { recordType, marc, edifact } = Object(value) as {
    recordType?: unknown;
    marc?: MarcRecord;
    edifact?: EdifactRecord;
  };
  if (recordType === 'EDIFACT_INVOICE') {
    return (
      !marc &&
      all(
        edifact?.segments,
        ({ tag, elements }) => isText(tag) && all(elements, (one) => Array.isArray(one) && one.every(isText)),
      )
    );
  }
  return isText(recordType) && isText(marc?.leader) && all(marc?.fields, isField);
}
