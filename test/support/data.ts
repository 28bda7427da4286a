import { insertSamples, samplePayment } from '../../client/operate/samples';

export const COLLECTIONS = ['unitOfWorks', 'summaries', 'payments', 'pds', 'processes', 'customObjects'];
export const [HOUR, DAY] = [3_600_000, 86_400_000];

/** A day well outside both the grace period and a retention of 2D. */
export const OLD_DAY = new Date(Date.now() - 5 * DAY).toISOString().slice(0, 10);
export const OLD = Date.parse(OLD_DAY);
export const today = () => new Date().toISOString().slice(0, 10);

export const idOf = (number) => `pay-${String(number).padStart(6, '0')}`;
export const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);

/** Sample payments of 12 documents each, numbered from `first`. */
export async function seed(db, count, { first = 0, finishedMs = (number) => OLD + number } = {}) {
  const payments = range(count, first).map((n) =>
    samplePayment(n, new Date(finishedMs(n) - 1000), new Date(finishedMs(n))),
  );
  await insertSamples(db, payments);
}

/** Every document as hex, sorted, by collection. */
export async function bytesOf(db, filter = {}, collections = COLLECTIONS) {
  const read = async (name) => {
    const documents = await db.collection(name).find(filter, { raw: true }).toArray();
    return [name, documents.map((raw) => Buffer.from(raw).toString('hex')).sort()];
  };
  return Object.fromEntries(await Promise.all(collections.map(read)));
}

export async function countDocuments(db, filter = {}) {
  const counts = await Promise.all(COLLECTIONS.map((name) => db.collection(name).countDocuments(filter)));
  return counts.reduce((total, count) => total + count);
}
