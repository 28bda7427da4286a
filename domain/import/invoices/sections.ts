import type { IncomingRecord, Segment } from '../records';
import { invoiceErrors } from './errors';

const MAX_LINES = 5000;

/** The header with the summary, and each LIN group, as records of their own. */
export function sectionsOf(record: IncomingRecord): { header: IncomingRecord; lines: IncomingRecord[] } {
  if (!('edifact' in record)) throw invoiceErrors.notAnInvoice({ found: record.recordType });
  const { segments } = record.edifact;
  const type = segments.find(({ tag }) => tag === 'UNH')?.elements[1]?.[0];
  if (type !== 'INVOIC') throw invoiceErrors.notAnInvoice({ found: type ?? 'of no stated type' });
  const header: Segment[] = [];
  const lines: Segment[][] = [];
  let section = header;
  for (const segment of segments) {
    if (segment.tag === 'LIN') lines.push((section = []));
    else if (segment.tag === 'UNS') section = header;
    section.push(segment);
  }
  if (lines.length > MAX_LINES) throw invoiceErrors.tooManyLines({ count: lines.length, limit: MAX_LINES });
  return { header: recordOf(header), lines: lines.map(recordOf) };
}

/** EDIFACT writes an allowance (ALC+A) without a sign, and a mapping cannot tell its MOA+8 from that of a charge. */
function recordOf(section: Segment[]): IncomingRecord {
  let inAllowance = false;
  const segments = section.map((segment) => {
    const [[qualifier, amount = '', ...more] = [], ...rest] = segment.elements;
    if (segment.tag === 'ALC' || segment.tag === 'UNS') inAllowance = qualifier === 'A';
    if (!inAllowance || segment.tag !== 'MOA' || qualifier !== '8' || !/^[\d.,]/.test(amount)) return segment;
    return { ...segment, elements: [[qualifier, `-${amount}`, ...more], ...rest] };
  });
  return { recordType: 'EDIFACT_INVOICE', edifact: { segments } };
}
