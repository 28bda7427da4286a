import type { LibraryWork } from '../library';
import type { Source } from '../mapping/index';
import { FIND_LINES, type FoundLine, type LineAnswer, type LineQuery } from '../orders/find-lines';
import { ORDERS } from '../orders/order';
import type { JourneyStep } from '../processor';
import type { IncomingRecord } from '../records';
import { invoiceErrors } from './errors';
import type { InvoiceLine } from './invoice';
import type { InvoiceMappings } from './mappings';
import { LINE_TARGET } from './targets';
import { adjustmentsOf } from './totals';

export interface ReadLine {
  line: InvoiceLine;
  /** What the journal says of its order line. */
  link: Pick<JourneyStep, 'orderId' | 'note'>;
}

const BLANK = { invoiceLineStatus: 'Open', releaseEncumbrance: true, adjustments: [] };

export async function readLines(
  work: LibraryWork,
  mappings: InvoiceMappings,
  groups: IncomingRecord[],
): Promise<ReadLine[]> {
  const sources = groups.map((record) => ({ record, reference: work.library.reference, now: work.now }));
  const queries = sources.map((source) => queryOf(mappings.link.apply<Partial<InvoiceLine>>({}, source)));
  const asks = queries.some((query) => numbersOf(query).length > 0);
  const answers = asks ? ((await work.request(ORDERS, FIND_LINES, queries)) as LineAnswer[]) : [];
  return sources.map((source, i) => {
    const answer = answers[i] ?? { hits: 0 };
    const line = mappedLine(mappings, source, answer.line);
    check(line, i + 1);
    const adjustments = adjustmentsOf(line.adjustments, () => work.newId());
    return {
      line: { ...line, id: work.newId(), invoiceLineNumber: String(i + 1), adjustments },
      link: linkOf(queries[i] as LineQuery, answer),
    };
  });
}

function queryOf({ poLineId, referenceNumbers = [] }: Partial<InvoiceLine>): LineQuery {
  return { poLineNumber: poLineId, refNumbers: referenceNumbers.flatMap(({ refNumber }) => refNumber ?? []) };
}

function numbersOf({ poLineNumber, refNumbers }: LineQuery): string[] {
  return poLineNumber ? [poLineNumber, ...refNumbers] : refNumbers;
}

function mappedLine(mappings: InvoiceMappings, source: Source, ordered: FoundLine | undefined): InvoiceLine {
  const classes = [...new Set(ordered?.fundDistribution.map(({ expenseClassId }) => expenseClassId))];
  const lookups = {
    POL_TITLE: ordered?.title,
    POL_NUMBER: ordered?.poLineNumber,
    POL_EXPENSE_CLASS: classes.length === 1 ? classes[0] : undefined,
  };
  const line = mappings.line.apply<object>(BLANK, { ...source, lookups }) as InvoiceLine;
  if (ordered) line.poLineId = ordered.id;
  else delete line.poLineId;
  if (ordered?.fundDistribution.length && mappings.takesOrderFunds) line.fundDistributions = ordered.fundDistribution;
  return line;
}

function check(line: InvoiceLine, number: number): void {
  const field = LINE_TARGET.required.find((name) => line[name] === undefined);
  if (field) throw invoiceErrors.missing({ part: `line ${number}`, field });
  const { quantity } = line;
  if (!Number.isInteger(quantity) || quantity < 0) throw invoiceErrors.badQuantity({ line: number, quantity });
}

function linkOf(query: LineQuery, { hits, line }: LineAnswer): ReadLine['link'] {
  if (line) return { orderId: line.orderId, note: `Linked to the order line ${line.poLineNumber}.` };
  const numbers = numbersOf(query).slice(0, 5).join(' or ');
  if (numbers === '') return {};
  return {
    note: `Not linked: ${hits === 0 ? 'no order line has' : `${hits} order lines have`} the number ${numbers}.`,
  };
}
