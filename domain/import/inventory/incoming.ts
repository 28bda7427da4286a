import type { Work } from '../processor';
import type { MarcRecord } from '../records';
import { jobErrors } from '../run/errors';

const wanted = 'MARC_BIBLIOGRAPHIC';

/** Another processor may send a request about any kind of record. */
export function marcOf({ record }: Work): MarcRecord {
  if (record.recordType !== wanted) throw jobErrors.wrongRecordType({ found: record.recordType, wanted });
  return record.marc;
}

export function replaceMarc(work: Work, marc: MarcRecord): void {
  work.record = { recordType: wanted, marc };
}
