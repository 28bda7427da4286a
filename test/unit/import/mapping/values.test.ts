import { field } from '../../../support/profiles';
import { bib, map } from './mapper';

const read = (path, text, more?) => map([field(`thing.${path}`, '945$a', more)], bib(`945 $a${text}`));

test.each([
  ['date', '2024-02-29', '2024-02-29'],
  ['date', '03/04/2026', '2026-03-04'],
  ['date', '03-04-2026', '2026-04-03'],
  ['date', '3.4.2026', '2026-04-03'],
  ['date', '20260304', '2026-03-04'],
  ['time', '2026-03-04', '2026-03-04T00:00:00.000+00:00'],
  ['text', '03/04/2026', '03/04/2026'],
  ['price', '28.70', 28.7],
  ['price', '-.5', -0.5],
  ['price', '0003', 3],
  ['hidden', 'TRUE', true],
  ['locationId', 'ANNEX', 'Annex id'],
  ['locationId', 'on', 'Online id'],
  ['locationId', 'Online (On)', 'Online id'],
  ['locationId', '184aae84-a5bf-4c6a-85ba-4a7c73026cd5', '184aae84-a5bf-4c6a-85ba-4a7c73026cd5'],
])('%s takes %s as %j', (path, text, expected) => {
  expect(read(path, text)).toEqual({ [path]: expected });
});

test.each([
  ['date', '2026-02-29'],
  ['date', '13/01/2026'],
  ['date', '160128'],
  ['price', '1,234'],
  ['price', '1e3'],
  ['price', '.'],
  ['price', '1234567890.123456'],
  ['hidden', 'constructor'],
  ['status.name', 'Lost'],
])('%s fails the record on %s', (path, text) => {
  expect(() => read(path, text)).toThrow(`MAPPING-011: "${text}", which "CREATE ITEM" maps to thing.${path}, is not`);
});

test('a choice is stored in its own spelling, and may be written without quotes', () => {
  expect(map([field('thing.status.name', 'on ORDER')], bib())).toEqual({ status: { name: 'On order' } });
});

test.each(['Online (E)', 'online', 'e', '(E)'])(
  'the accepted values come before the reference data, for %s',
  (text) => {
    expect(read('locationId', text, { acceptedValues: { own: 'Online (E)' } })).toEqual({ locationId: 'own' });
  },
);

test("one accepted value's code does not hide another's name", () => {
  expect(read('locationId', 'Law', { acceptedValues: { a: 'Law', b: 'Courts (LAW)' } })).toEqual({ locationId: 'a' });
});

test.each(['books', 'Book, print (books)'])('an accepted statistical code is found by %s', (text) => {
  const acceptedValues = { id: 'ARL (Collection stats): books - Book, print (books)' };
  expect(read('codeIds[]', text, { acceptedValues })).toEqual({ codeIds: ['id'] });
});

test('an unknown reference value fails the record, with the known names and the remedy', () => {
  expect(() => read('locationId', 'Attic')).toThrow(
    /^MAPPING-010: "Attic".*locations \(known: Main, Annex, Online\).*--reference/,
  );
});

test.each([
  ['ALL_TRUE', false, true],
  ['ALL_FALSE', true, false],
  ['AS_IS', true, true],
  ['IGNORE', false, false],
])('%s turns %j into %j', (booleanFieldAction, before, after) => {
  expect(map([field('thing.hidden', '', { booleanFieldAction })], bib(), { hidden: before })).toEqual({
    hidden: after,
  });
});
