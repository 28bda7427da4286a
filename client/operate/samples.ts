import { BSON, type Db, type Document } from 'mongodb';
import { SECOND_MS } from '../../domain/time';

const STEPS = ['Received', 'Screened', 'Settled'];
const CURRENCIES = ['EUR', 'GBP', 'SEK', 'CHF'];

/** A made-up payment in the ODS layout: 12 documents, about 6 kB. A null time leaves it unfinished. */
export function samplePayment(number: number, startedAt: Date, finishedAt: Date | null): Record<string, Document[]> {
  const uowId = `pay-${String(number).padStart(6, '0')}`;
  const random = seededRandom(number);
  const hex = (digits: number): string =>
    Array.from({ length: digits / 8 }, () => random().toString(16).padStart(8, '0')).join('');
  const party = (): Document => ({
    name: `Account holder ${random() % 9000}`,
    account: `XX00TEST${random()}`,
    agent: 'TESTXX2L',
  });
  const payment = {
    amount: BSON.Decimal128.fromString(`${random() % 50_000}.${String(random() % 100).padStart(2, '0')}`),
    currency: CURRENCIES[number % CURRENCIES.length],
    endToEndId: hex(32),
    debtor: party(),
    creditor: party(),
    remittance: `Invoice ${random() % 100_000}, for goods delivered under order ${random() % 1_000_000}`,
  };
  const processingContext = {
    unitOfWorkId: uowId,
    associationId: hex(32),
    clientRequestId: hex(24),
    processingEntity: 'BANK_1',
  };
  const child = (step: number, fields: Document): Document => {
    const createdAt = new Date(startedAt.getTime() + step * SECOND_MS);
    return { uowId, schemaVersion: 2, uniqueId: hex(32), createdAt, processingContext, ...fields };
  };
  const status = finishedAt ? 'COMPLETED' : 'PENDING';
  const journeyType = number % 10 === 0 ? 'RECALL' : 'PAYMENT';
  const message = `<Document><MsgId>${hex(32)}</MsgId><Amt Ccy="${payment.currency}">${payment.amount.toString()}</Amt></Document>`;
  return {
    unitOfWorks: [{ uowId, journeyType, status, startedAt, ...(finishedAt && { finishedAt }) }],
    summaries: [{ uowId, journeyType, status, lastUpdated: finishedAt ?? startedAt, ...payment }],
    payments: [1, 2].map((sequence) =>
      child(sequence, { mdsObjectId: `${uowId}|pacs.008|${sequence}`, sequence, content: payment }),
    ),
    pds: [1, 2].map((sequence) =>
      child(sequence, { name: 'Screening', sequence, content: { score: random() % 100, debtor: payment.debtor } }),
    ),
    processes: [
      ...STEPS.map((eventName, step) =>
        child(step, { objectType: 'PROCESS_FLOW_EVENT', eventName, flow: 'CreditTransfer', eventId: hex(32) }),
      ),
      child(0, { objectType: 'MESSAGE_LOG', direction: 'RECEIVED', message }),
      child(3, {
        objectType: 'SYSTEM_EVENT',
        name: 'LedgerPosted',
        position: BSON.Long.fromBigInt(2n ** 53n + BigInt(number)),
      }),
    ],
    customObjects: [child(1, { key: 'channel', value: number % 3 === 0 ? 'branch' : 'online' })],
  };
}

export async function insertSamples(db: Db, payments: Array<Record<string, Document[]>>): Promise<void> {
  const collections = Object.keys(payments[0] ?? {});
  await Promise.all(
    collections.map((name) => db.collection(name).insertMany(payments.flatMap((one) => one[name] ?? []))),
  );
}

/** A 32-bit xorshift, so that the same number always gives the same payment. */
function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
}
