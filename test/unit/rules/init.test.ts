import { BSON } from 'mongodb';
import { guessDates } from '../../../domain/init/guesses';
import { describeSample } from '../../../domain/init/sample';

const at = new Date(0);

test.each([
  [{ settlementDate: at, createdAt: at }, { finishedAt: at }, 'finishedAt'],
  [{ deliveryDate: at }, { delivered_at: at }, 'delivered_at'],
  [{ processedAt: at }, { closedAt: at }, 'closedAt'],
  [{ settledAt: at }, { completed: { at } }, 'completed.at'],
  [{ delivery: { createdAt: at } }, { endTime: at }, 'endTime'],
  [{ closingStartedAt: at }, { update: { completedAt: at } }, 'update.completedAt'],
])('where every unit has %j and only some have %j, it ends at %s', (always, sometimes, path) => {
  const documents = [always, { ...always, ...sometimes }].map((one) => Buffer.from(BSON.serialize(one)));
  expect(guessDates(describeSample('orders', documents, () => true))).toMatchObject({ finished: { path }, ends: true });
});

test('a date that only shares a word with an end is not taken for one', () => {
  const document = Buffer.from(BSON.serialize({ deliveryAddress: { updatedAt: at } }));
  expect(guessDates(describeSample('customers', [document], () => true)).ends).toBe(false);
});
