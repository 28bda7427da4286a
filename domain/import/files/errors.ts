import { errorDictionary } from '../problems';

const FILE = 'FileFormatException';
const RECORD = 'RecordParsingException';
const WRITING = 'RecordWritingException';

export const fileErrors = errorDictionary({
  empty: { code: 'FILE-001', cause: FILE, message: 'The file is empty. Export or download it again.' },
  unknownFormat: {
    code: 'FILE-002',
    cause: FILE,
    message:
      'The file is {what}. Import MARC records (ISO 2709, MARCXML, MARC-in-JSON or mrk) or EDIFACT invoices, as they are or gzipped.',
  },
  noRecords: {
    code: 'FILE-003',
    cause: FILE,
    message: 'The file is {format}, but holds no records. Check the export that made it.',
  },
  unknownEncoding: {
    code: 'FILE-004',
    cause: FILE,
    message: 'The file declares the encoding "{encoding}", which cannot be read. Save it as UTF-8.',
  },
  damagedGzip: {
    code: 'FILE-005',
    cause: FILE,
    message:
      'The gzip file is cut off or damaged ({reason}). Records may be missing from here on, and the last ones may be garbled. Get the file again.',
  },
  unfinished: {
    code: 'FILE-006',
    cause: FILE,
    message: 'The file ends without its closing {closing}, so records may be missing from here on. Get the file again.',
  },
  cutOff: {
    code: 'FILE-010',
    cause: RECORD,
    message: 'The record is cut off before its {end}. Get the whole record, and import it again.',
  },
  tooLarge: {
    code: 'FILE-011',
    cause: RECORD,
    message: 'The record is over the limit of {limit}. Check that it ends where it should, or split it.',
  },
  badIso2709: {
    code: 'FILE-012',
    cause: RECORD,
    message: 'The record cannot be read as ISO 2709: {reason}. Export it again, or repair it in a MARC editor.',
  },
  badXml: {
    code: 'FILE-013',
    cause: RECORD,
    message: 'The record cannot be read as MARCXML: {reason}. Correct it, and import it again.',
  },
  badJson: {
    code: 'FILE-014',
    cause: RECORD,
    message: 'The record cannot be read as MARC-in-JSON: {reason}. Correct it, and import it again.',
  },
  badMrk: {
    code: 'FILE-015',
    cause: RECORD,
    message: 'The record cannot be read as mrk: {reason}. Correct it, and import it again.',
  },
  badEdifact: {
    code: 'FILE-016',
    cause: RECORD,
    message: 'The message cannot be read as EDIFACT: {reason}. Ask the vendor for a corrected file.',
  },
  badMarc: {
    code: 'FILE-017',
    cause: RECORD,
    message: 'The record is not valid MARC: {reason}. Correct it, and import it again.',
  },
  unsupportedType: {
    code: 'FILE-018',
    cause: RECORD,
    message:
      'This is {what}. Only bibliographic, holdings and authority records and INVOIC messages are read. Leave it out of the file.',
  },
  doesNotFit: {
    code: 'FILE-020',
    cause: WRITING,
    message: 'The record cannot be written as ISO 2709: {reason}. Correct the record, or use MARCXML or JSON.',
  },
});
